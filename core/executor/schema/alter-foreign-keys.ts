import type { Catalog } from '../../catalog/catalog.js';
import type { ForeignKey, Table } from '../../catalog/objects.js';
import { findParentKey } from '../../catalog/parent-key.js';
import { SheafError } from '../../values/error.js';
import type { Pausable, Run } from '../run.js';
import { ToParent } from '../write/foreign-keys.js';
import { storedRows } from '../write/stored-rows.js';

/** A table, and the catalog that it is part of. */
export interface Version {
  readonly table: Table;
  readonly catalog: Catalog;
}

interface Reference {
  readonly child: Table;
  readonly key: ForeignKey;
}

/** The foreign keys from the table and to it. */
function referencesOf({ table, catalog }: Version): Reference[] {
  const own = table.foreignKeys.map((key) => ({ child: table, key }));
  return [...own, ...catalog.referencesTo(table).filter(({ child }) => child !== table)];
}

function identityOf({ child, key }: Reference): string {
  const targets = key.columns?.map(({ name }) => name.text);
  return JSON.stringify([child.name, key.constraintName, key.from.map(({ name }) => name), key.table.text, targets]);
}

/** Gives `undefined` for a key that does not fit its parent. */
function linkFor({ child, key }: Reference, catalog: Catalog): ToParent | undefined {
  try {
    return new ToParent(child, key, findParentKey(catalog, child, key));
  } catch (mismatch) {
    if (mismatch instanceof SheafError) return undefined;
    throw mismatch;
  }
}

function* countOrphans(run: Run, link: ToParent | undefined): Pausable<number> {
  if (link === undefined) return 0;
  let count = 0;
  for (const row of storedRows(run, link.child)) {
    if (link.isOrphan(run, row)) count++;
    if (run.spend(1)) yield;
  }
  return count;
}

/**
 * Carries a table's foreign keys over to its new definition, while the trees of both exist. Rows that the change leaves
 * without a parent count as violations, as they would after an UPDATE. No action is taken on any row.
 */
export function* migrateForeignKeys(
  run: Run,
  before: Version,
  after: Version,
  recount: 'all' | 'new' | 'none',
): Pausable {
  const { settings, deferredViolations } = run.context;
  const breachOf = ({ child, key }: Reference): ToParent['breach'] => new ToParent(child, key, undefined).breach;
  const waiting = deferredViolations.counts;
  const isParent = before.catalog[before.table.database].childrenOf(before.table.name).length > 0;
  if (recount === 'none' && waiting.size === 0 && !isParent) return;
  const earlier = referencesOf(before);
  const identities = earlier.map(identityOf);
  const waitingFor = (reference: Reference): number => waiting.get(breachOf(reference).id)?.count ?? 0;
  for (const reference of earlier) deferredViolations.add(breachOf(reference), -waitingFor(reference));

  for (const reference of referencesOf(after)) {
    const position = identities.indexOf(identityOf(reference));
    const old = position < 0 ? undefined : earlier[position];
    if (position >= 0) identities[position] = '';
    if (old !== undefined) deferredViolations.add(breachOf(reference), waitingFor(old));
    if (!settings.foreignKeys) continue;
    const { child, key } = reference;
    const [oldLink, link] = [old && linkFor(old, before.catalog), linkFor(reference, after.catalog)];
    if (oldLink !== undefined && link === undefined)
      throw new SheafError(`cannot drop a key of ${key.table.text}: a foreign key of ${child.name} refers to it`);
    const isChecked = old === undefined ? recount !== 'none' : recount === 'all' && link !== undefined;
    if (!isChecked || run.tree(child).count === 0) continue;
    const checked = link ?? new ToParent(child, key, findParentKey(after.catalog, child, key));
    const orphaned = (yield* countOrphans(run, checked)) - (yield* countOrphans(run, oldLink));
    checked.violations(run).add(checked.breach, orphaned);
  }
}
