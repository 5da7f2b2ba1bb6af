import { nameKey } from '../../catalog/names.js';
import type * as Syntax from '../../sql/syntax.js';
import { childExpressions, walk } from '../../sql/walk.js';
import { BINARY } from '../../values/collation.js';
import { SheafError } from '../../values/error.js';
import type { Expr } from '../expr.js';
import { call, compare, constant, NULL, TRUE, variable } from '../expr.js';
import { HAS_FIELD, NOT } from '../operators.js';
import type { Plan } from '../plan.js';
import { filter } from '../plan.js';
import { TableSource } from '../table-source.js';
import type { Scope, UndeclaredField } from './scope.js';

/*
 * A double-quoted word where a string was meant.
 *
 * In `UPDATE o SET state = "paid"`, the word is a name. SQLite finds no such column and says so. In an open table any name
 * is a field, which reads as NULL where it is missing, so the statement would erase every state. Query builders quote
 * every name like this, so the word cannot simply be refused. Instead the write fails at the moment when it would lose a
 * value, if no row of the table has such a field.
 */

/** The value to assign, checked if a double-quoted word can make it NULL. `changed` are the fields that the update writes. */
export function withErasureCheck(
  value: Expr,
  written: Syntax.Expression,
  old: () => Expr,
  changed: readonly string[],
  scope: Scope,
): Expr {
  const words = quotedFields(valueWords(written), scope).filter(({ field }) => !changed.includes(field));
  if (words.length === 0) return value;
  const result = variable('value');
  const isErasing: Expr[] = [compare('is not', old(), NULL, BINARY)];
  if (!holdsItsOperands(written)) isErasing.push(compare('is', result, NULL, BINARY));
  const refusals = words.flatMap((word): Expr[] => [
    { kind: 'and', args: [...isErasing, isUnknown(word)] },
    refusal(word),
  ]);
  return { kind: 'let', variable: result, args: [value, { kind: 'case', args: [...refusals, result] }] };
}

/** Whether a NULL among its operands ends up inside its result. */
function holdsItsOperands(value: Syntax.Expression): boolean {
  if (value.kind === 'call')
    return /^(?:json_(?:set|replace|insert|array|object)|document|array_(?:append|prepend))$/i.test(value.name.text);
  if (value.kind === 'binary') return childExpressions(value).some(holdsItsOperands);
  return value.kind === 'array' || value.kind === 'document' || value.kind === 'comprehension';
}

/** Conditions to add to the query of a REPLACE, whose rows take the place of others. */
export function replacementChecks({ first }: Syntax.Query, scope: Scope): Expr[] {
  return checksOf(first.kind === 'select' ? resultsOf(first).flatMap(valueWords) : [], scope);
}

function resultsOf({ columns }: Syntax.Select): Syntax.Expression[] {
  return columns.flatMap((each) => (each.kind === 'expression' ? [each.expression] : []));
}

function checksOf(words: readonly Syntax.Expression[], scope: Scope): Expr[] {
  return quotedFields(words, scope).map((word) => ({ kind: 'case', args: [isUnknown(word), refusal(word), TRUE] }));
}

/** Conditions to add to the WHERE of a write, where a double-quoted word that reads as NULL would select more rows. */
export function quotedWordChecks(where: Syntax.Expression | undefined, scope: Scope): Expr[] {
  if (where === undefined || scope.surroundings.statement.undeclared.size === 0) return [];
  const words: Syntax.Expression[] = [];
  const addComparands = (part: Syntax.Expression): void => void words.push(...comparands(part));
  walk(where, {
    expression(part) {
      if (part.kind === 'comparison' && part.operator.startsWith('is')) addComparands(part);
      // A NULL makes a condition fail, and each of these can turn that into success.
      const isNegation =
        part.kind === 'unary'
          ? part.operator === 'not'
          : part.kind === 'in' && part.negated && part.set.kind === 'query';
      if (isNegation || part.kind === 'case' || part.kind === 'subquery') walk(part, { expression: addComparands });
    },
  });
  return checksOf(words, scope);
}

/** What a name is compared with: the place where a string would stand. */
function comparands(part: Syntax.Expression): readonly Syntax.Expression[] {
  if (part.kind === 'comparison')
    return part.left.kind === 'reference' || part.left.kind === 'path' ? [part.right] : [];
  if (part.kind === 'match') return [part.pattern];
  if (part.kind === 'case') return part.operand === undefined ? [] : part.branches.map(({ when }) => when);
  if (part.kind === 'call') return /^(?:array_|has_field$|instr$)/i.test(part.name.text) ? part.args.slice(1) : [];
  return part.kind === 'in' && part.set.kind === 'list' ? part.set.items : [];
}

/** The comparands of an expression and of all that lies inside it. */
function comparandsWithin(root: Syntax.Expression): Syntax.Expression[] {
  const found: Syntax.Expression[] = [];
  walk(root, { expression: (part) => void found.push(...comparands(part)) });
  return found;
}

/** The operands that can make the value NULL by being NULL. */
function valueWords(value: Syntax.Expression): readonly Syntax.Expression[] {
  switch (value.kind) {
    case 'reference':
      return [value];
    case 'case': {
      const tested = [value, ...value.branches.map(({ when }) => when)].flatMap(comparands);
      const results = [...value.branches.map(({ result }) => result), ...(value.otherwise ? [value.otherwise] : [])];
      return [...tested, ...results.flatMap(valueWords)];
    }
    case 'subquery': {
      const { first } = value.query;
      const results = first.kind === 'select' ? resultsOf(first) : [];
      return [...comparandsWithin(value), ...results.flatMap(valueWords)];
    }
    case 'comprehension':
      return [...comparandsWithin(value), ...valueWords(value.result)];
    case 'call': {
      const name = nameKey(value.name.text);
      if (name === 'coalesce' || name === 'ifnull') return value.args.slice(-1).flatMap(valueWords);
      if (name === 'nullif') return value.args.slice(0, 1).flatMap(valueWords);
      return value.args.slice(name === 'iif' || name === 'if' ? 1 : 0).flatMap(valueWords);
    }
    case 'array':
    case 'document':
    case 'unary':
    case 'binary':
    case 'cast':
    case 'collate':
      return childExpressions(value).flatMap(valueWords);
    default:
      return [];
  }
}

/** Those of the expressions that are one double-quoted word, which was taken for an undeclared field. */
function quotedFields(words: readonly Syntax.Expression[], scope: Scope): UndeclaredField[] {
  const { undeclared } = scope.surroundings.statement;
  return words.flatMap((word) => {
    const isQuoted = word.kind === 'reference' && word.names.length === 1 && word.names[0].quote === '"';
    return (isQuoted && undeclared.get(word)) || [];
  });
}

/** The rows of the table that have the field, even as NULL. */
function rowsHaving({ table, field }: UndeclaredField): Plan {
  const source = new TableSource(table, table.name);
  const scan: Plan = { kind: 'scan', source, indexes: () => [], mustUseIndex: false };
  return filter(scan, [call(HAS_FIELD, source.read(table.restSlot ?? 0), constant(field))]);
}

/** Whether no row has the field. The table is searched once for the statement, and only if this is reached. */
function isUnknown(word: UndeclaredField): Expr {
  return call(NOT, { kind: 'subquery', mode: 'exists', rows: { plan: rowsHaving(word), outputs: [] } });
}

function refusal({ table, field }: UndeclaredField): Expr {
  const hint = 'should this be a string literal in single-quotes?';
  const apply = (): never => {
    throw new SheafError(
      `no such column: "${field}" - ${hint} No row of ${table.name} has that field, so the write would lose data`,
    );
  };
  return call({ name: 'refuse', key: 'refuse', isVolatile: true, apply });
}
