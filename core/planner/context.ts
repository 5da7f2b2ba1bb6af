import type { Catalog } from '../catalog/catalog.js';
import type { DatabaseName } from '../catalog/objects.js';
import type { FunctionContext, TableFunction } from '../functions/definition.js';
import type { FunctionRegistry } from '../functions/registry.js';
import type { View } from '../storage/snapshot.js';

/** What planning needs of a connection. */
export interface PlanningContext extends FunctionContext {
  readonly catalog: Catalog;
  readonly functions: FunctionRegistry;
  tableFunction(name: string): TableFunction | undefined;
  /** The data as the statement sees it, for sampling. */
  view(database: DatabaseName): View;
}
