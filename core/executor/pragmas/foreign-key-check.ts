import type { Table } from '../../catalog/objects.js';
import { findParentKey } from '../../catalog/parent-key.js';
import { SheafError } from '../../values/error.js';
import type { Run } from '../run.js';
import { ToParent } from '../write/foreign-keys.js';
import { storedRows } from '../write/stored-rows.js';
import type { PragmaCall, PragmaDefinition, PragmaRows } from './definition.js';

function tablesFor({ context: { catalog } }: Run, { argument, database }: PragmaCall): Table[] {
  if (argument === undefined) return catalog[database ?? 'main'].all('table').reverse();
  const found = catalog.findRelation(argument, database);
  if (found === undefined) throw new SheafError(`no such table: ${database ? `${database}.` : ''}${argument}`);
  return found.kind === 'table' ? [found] : [];
}

function* findOrphans(run: Run, call: PragmaCall): PragmaRows {
  for (const table of tablesFor(run, call)) {
    const links = table.foreignKeys
      .toReversed()
      .map((key) => new ToParent(table, key, findParentKey(run.context.catalog, table, key)));
    for (const row of links.length === 0 ? [] : storedRows(run, table)) {
      for (const [id, link] of links.entries()) {
        if (link.isOrphan(run, row)) yield [table.name, table.hasRowid ? row[0] : null, link.key.table.text, id];
      }
      if (run.spend(links.length)) yield;
    }
  }
}

export const FOREIGN_KEY_CHECK: PragmaDefinition = {
  name: 'foreign_key_check',
  help: 'the rows whose parents are missing',
  columns: ['table', 'rowid', 'parent', 'fkid'],
  parameters: ['arg', 'schema'],
  rows: findOrphans,
};
