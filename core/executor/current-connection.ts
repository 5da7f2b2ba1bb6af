import type { Catalog } from '../catalog/catalog.js';
import type { DatabaseName } from '../catalog/objects.js';
import type { Sequences, TableFunction } from '../functions/definition.js';
import { BUILT_IN_TABLE_FUNCTIONS, type FunctionRegistry } from '../functions/registry.js';
import type { View } from '../storage/snapshot.js';
import type { Integer } from '../values/value.js';
import type { ExecutionContext, Settings } from './run.js';
import type { LinkingContext } from './write/linker.js';

/*
 * A plan calls its connection for the time, for sequences, and to compile the parts that it needs only now and then. If it
 * held on to the connection that planned it, no other could use it. So it holds a stand-in, which passes each call to
 * whichever connection is running a statement at that moment.
 */

let current: ExecutionContext | undefined;

/** Makes a connection the current one, and returns the one before it, which the caller puts back when its work stops. */
export function switchConnection(connection: ExecutionContext | undefined): ExecutionContext | undefined {
  const before = current;
  current = connection;
  return before;
}

function connection(): ExecutionContext {
  if (current === undefined) throw new Error('a plan has been used outside a statement');
  return current;
}

/** The stand-in of one plan. */
export class CurrentConnection implements LinkingContext {
  /** False once the plan has been given something that belongs to one connection. */
  isShareable = true;

  get catalog(): Catalog {
    return connection().catalog;
  }

  get functions(): FunctionRegistry {
    return connection().functions;
  }

  get settings(): Settings {
    return connection().settings;
  }

  get changes(): number {
    return connection().changes;
  }

  get totalChanges(): number {
    return connection().totalChanges;
  }

  get lastInsertRowid(): Integer {
    return connection().lastInsertRowid;
  }

  tableFunction(name: string): TableFunction | undefined {
    const found = connection().tableFunction(name);
    if (found !== undefined && !BUILT_IN_TABLE_FUNCTIONS.includes(found)) this.isShareable = false;
    return found;
  }

  view(database: DatabaseName): View {
    return connection().view(database);
  }

  now(): number {
    return connection().now();
  }

  beforeDeadline(test: () => boolean): boolean {
    return connection().beforeDeadline(test);
  }

  get sequences(): Sequences {
    return connection().sequences;
  }
}
