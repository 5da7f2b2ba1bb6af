import type { DatabaseName, Table } from '../../catalog/objects.js';
import type { Alteration, AlterTable } from '../../sql/syntax.js';
import { SheafError } from '../../values/error.js';
import type { Command } from '../command.js';
import type { ExecutionContext, Pausable, Run } from '../run.js';
import { addColumn, dropColumn, redefineColumn } from './alter-columns.js';
import { addConstraint, dropConstraint } from './alter-constraints.js';
import { renameColumn, renameTable } from './alter-rename.js';
import { defaultClause, TableText } from './alter-text.js';
import { checkExpressions } from './create-table.js';
import { isInternalName } from './naming.js';
import { Redefinition } from './redefinition.js';

/** An alteration of which columns there are, or of what things are called. */
type Restructuring = Extract<Alteration, { kind: 'rename table' | 'rename column' | 'add column' | 'drop column' }>;

/** An alteration of a type, a default or a constraint. */
type Amendment = Exclude<Alteration, Restructuring>;

/** `source` is the text that the statement was parsed from. */
export function planAlterTable(statement: AlterTable, source: string, context: ExecutionContext): Command {
  const { catalog } = context;
  const subject = catalog.relation(statement);
  if (isInternalName(subject.name)) throw new SheafError(`table ${subject.name} may not be altered`);
  if (subject.kind === 'view') throw new SheafError(`view ${subject.name} may not be altered`);
  const renames = statement.alterations.some(({ kind }) => kind.startsWith('rename'));
  const others: DatabaseName[] = renames && catalog.temp.size > 0 ? ['temp'] : [];

  return {
    writes: [...new Set([subject.database, ...others])],
    isShareable: true,
    *execute(run) {
      let table = subject;
      // Amendments in a row take effect together: the rows are copied once, and a key can be replaced by another.
      let amendments: Amendment[] = [];
      for (const alteration of statement.alterations) {
        if (isRestructuring(alteration)) {
          table = yield* amend(run, table, amendments, source);
          table = yield* restructure(run, table, alteration, source);
          amendments = [];
        } else amendments.push(alteration);
      }
      yield* amend(run, table, amendments, source);
    },
  };
}

function isRestructuring(alteration: Alteration): alteration is Restructuring {
  return ['rename table', 'rename column', 'add column', 'drop column'].includes(alteration.kind);
}

function textOf(table: Table, { catalog }: ExecutionContext): TableText {
  return new TableText(catalog[table.database].rowOf(table).sql ?? '');
}

function* restructure(run: Run, table: Table, alteration: Restructuring, source: string): Pausable<Table> {
  switch (alteration.kind) {
    case 'rename table':
      return renameTable(run, table, alteration.to.text);
    case 'rename column':
      return yield* renameColumn(run, table, alteration.column, alteration.to);
    case 'add column': {
      const { column } = alteration;
      const text = textOf(table, run.context).withColumn(source.slice(column.start, column.end));
      return yield* addColumn(run, table, column, text);
    }
    case 'drop column':
      return yield* dropColumn(run, table, alteration.column, textOf(table, run.context));
  }
}

function edit(text: TableText, amendment: Amendment, source: string): TableText {
  switch (amendment.kind) {
    case 'add constraint': {
      const { constraint } = amendment;
      return addConstraint(text, constraint, source.slice(constraint.start, constraint.end));
    }
    case 'drop constraint':
      return dropConstraint(text, amendment.name, amendment.ifExists);
    case 'redefine column':
      return redefineColumn(text, amendment.column, amendment.to, source);
    case 'set type':
      return text.withType(amendment.column, amendment.type);
    case 'set default':
      return text.withClause(amendment.column, ['default'], defaultClause(amendment));
    case 'drop default':
      return text.withClause(amendment.column, ['default']);
    case 'set not null': {
      const policy = amendment.onConflict === undefined ? '' : ` ON CONFLICT ${amendment.onConflict.toUpperCase()}`;
      return text.withClause(amendment.column, ['not null', 'null'], `NOT NULL${policy}`);
    }
    case 'drop not null':
      return text.withClause(amendment.column, ['not null']);
  }
}

/** What the amendment may bring, and so what must be checked. */
function kindsOf(amendment: Amendment): string[] {
  if (amendment.kind === 'redefine column') return ['set default', 'set not null', 'check', 'foreign key'];
  return [amendment.kind === 'add constraint' ? amendment.constraint.kind : amendment.kind];
}

function* amend(run: Run, table: Table, amendments: readonly Amendment[], source: string): Pausable<Table> {
  if (amendments.length === 0) return table;
  const { context } = run;
  const original = textOf(table, context);
  const text = amendments.reduce((edited, amendment) => edit(edited, amendment, source), original);
  if (text.sql === original.sql) return table;

  const change = new Redefinition(context, table, text);
  const kinds = amendments.flatMap(kindsOf);
  if (kinds.includes('check') || kinds.includes('set default')) checkExpressions(change.table, context);
  try {
    const constraints = kinds.some((kind) => kind === 'check' || kind === 'set not null' || kind === 'primary key');
    yield* change.migrate(run, { constraints, foreignKeys: kinds.includes('foreign key') });
  } catch (cause) {
    if (!(cause instanceof SheafError) || !/^SQLITE_CONSTRAINT_(?:CHECK|NOTNULL)$/.test(cause.code)) throw cause;
    // The code and the first words are SQLite's for these two.
    const details = { table: cause.table, columns: cause.columns, constraint: cause.constraint, cause };
    throw new SheafError(`constraint failed on an existing row: ${cause.message}`, 'SQLITE_CONSTRAINT', details);
  }
  return change.table;
}
