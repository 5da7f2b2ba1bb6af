import type { Catalog } from '../../catalog/catalog.js';
import { isSameName } from '../../catalog/names.js';
import type { Index } from '../../catalog/objects.js';
import type { QualifiedName } from '../../sql/syntax.js';
import { findCollation } from '../../values/collation.js';
import { SheafError } from '../../values/error.js';
import type { Command } from '../command.js';
import type { ExecutionContext } from '../run.js';
import { buildIndex } from './create.js';
import { databaseNamed } from './naming.js';

/** The target is a collation, a table, an index, or the word EXPRESSIONS. */
function indexesNamedBy(target: QualifiedName | undefined, catalog: Catalog): readonly Index[] {
  const all = [...catalog.main.all('index'), ...catalog.temp.all('index')];
  if (target === undefined) return all;
  const name = target.name.text;
  const database = target.schema && databaseNamed(target.schema);
  const collation = database === undefined ? findCollation(name) : undefined;
  if (collation !== undefined) return all.filter(({ terms }) => terms.some((term) => term.collation === collation));
  const relation = catalog.findRelation(name, database);
  if (relation !== undefined) return relation.kind === 'table' ? catalog.indexesOf(relation) : [];
  const index = catalog.find('index', name, database);
  if (index !== undefined) return [index];
  if (database === undefined && isSameName(name, 'expressions'))
    return all.filter(({ terms }) => terms.some(({ place }) => place === undefined));
  throw new SheafError('unable to identify the object to be reindexed');
}

export function planReindex(target: QualifiedName | undefined, context: ExecutionContext): Command {
  const indexes = indexesNamedBy(target, context.catalog);
  return {
    writes: [...new Set(indexes.map(({ database }) => database))],
    *execute(run) {
      for (const index of indexes) {
        context.transaction(index.database).clearTree(index.tree);
        yield* buildIndex(run, index);
      }
    },
  };
}
