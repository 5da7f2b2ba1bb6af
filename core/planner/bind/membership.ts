import { nameKey } from '../../catalog/names.js';
import type * as Syntax from '../../sql/syntax.js';
import { comparisonAffinity } from '../../values/affinity.js';
import { BINARY } from '../../values/collation.js';
import { SheafError } from '../../values/error.js';
import { isArray } from '../../values/value.js';
import { correlations } from '../analysis.js';
import { call, compare, type Expr, FALSE, isLeaf, NULL, TRUE } from '../expr.js';
import { IS_ARRAY, IS_TRUE, NOT, pure } from '../operators.js';
import { filter } from '../plan.js';
import { findCommonTable } from './common-table.js';
import {
  bindElements,
  bindRow,
  collationBetween,
  compareChecked,
  compareValues,
  convertedTo,
  inArray,
  isRepeatable,
  memberOf,
  negatedIf,
  once,
  quantify,
  type Row,
  rowOf,
} from './comparison.js';
import { anyElement, asWhole } from './elements.js';
import { derived, exprsOf, underNot } from './expression.js';
import type { BoundQuery } from './query.js';
import { withMemberCheck, withQueryCheck } from './row-choice-checks.js';
import type { Scope, Typed } from './scope.js';
import { isScalar, shapeOf } from './shape.js';
import { bindSubquery } from './subquery.js';

export function bindIn({ operand, set, negated }: Syntax.In, scope: Scope): Typed {
  return quantify(operand, scope, (row) =>
    negatedIf(
      negated,
      underNot(negated, scope, () => bindMembership(row, set, scope)),
    ),
  );
}

function bindMembership(row: Row, set: Syntax.In['set'], scope: Scope): Typed {
  if (set.kind === 'list') return inList(row, set.items, scope);
  const query = set.kind === 'query' ? set.query : tableQuery(set.value, scope);
  if (query !== undefined) {
    const bound = bindSubquery(query, scope);
    const [path] = row.items;
    if (row.items.length > 1 || (path.elements === undefined && !isRepeatable(path.expr))) return inQuery(row, bound);
    if (path.elements === undefined)
      return withQueryCheck(inQuery(row, bound), path, bound.columns[0], () => bindSubquery(query, scope), scope);
    const any = anyElement(path, (element) => inQuery(rowOf(element), bound).expr);
    if (isScalar(bound.columns[0])) return { expr: any };
    return { expr: { kind: 'or', args: [any, inQuery(rowOf(asWhole(path)), bindSubquery(query, scope)).expr] } };
  }
  if (set.kind === 'query' || row.items.length > 1) throw new SheafError('row value misused');
  const array = bindElements(set.value, scope);
  return checkedIn(inArray(row.items[0], array), row.items[0], array.expr, scope);
}

function checkedIn(membership: Typed, subject: Typed, members: Expr, scope: Scope): Typed {
  return isRepeatable(subject.expr) && isRepeatable(members)
    ? withMemberCheck(membership, subject, members, scope)
    : membership;
}

function inList(row: Row, items: readonly Syntax.Expression[], scope: Scope): Typed {
  if (items.length === 0) return { expr: FALSE };
  const candidates = items.map((item) => bindRow(item, scope));
  const misfit = candidates.find((candidate) => candidate.items.length !== row.items.length);
  if (misfit !== undefined && row.items.length > 1) {
    const count = misfit.items.length;
    throw new SheafError(`IN(...) element has ${count} term${count === 1 ? '' : 's'} - expected ${row.items.length}`);
  }
  const [subject] = row.items;
  const members = candidates.map((candidate) => candidate.items[0].expr);
  const isOfValues = misfit === undefined && row.items.length === 1;
  if (isOfValues && items.length > 1 && members.every(isLeaf)) {
    const list: Typed = { expr: { kind: 'list', items: members } };
    const isByElement =
      subject.elements !== undefined && candidates.every(({ items: [item] }) => shapeOf(item) === 'single');
    if (isByElement) return { expr: anyElement(subject, (element) => memberOf(element, list).expr) };
    return checkedIn(inArray(subject, list), subject, list.expr, scope);
  }
  const [sole] = candidates[0].items;
  if (
    isOfValues &&
    items.length === 1 &&
    subject.elements === undefined &&
    !sole.isTextInSqlite &&
    shapeOf(sole) !== 'single'
  ) {
    return once(rowOf(subject, sole), ({ items: [value, item] }) => {
      const membership = inSoleItem(value, { ...item, affinity: undefined });
      return isScalar(value)
        ? checkedIn(membership, value, item.expr, scope)
        : checkedIn(membership, value, call(AS_LIST_FOR, value.expr, item.expr), scope);
    });
  }
  // The items of a list have no affinity. They have no say in the collation either, unless there is only one.
  const bare = (item: Typed): Typed =>
    items.length === 1 || row.items.length > 1 ? { ...item, affinity: undefined } : { expr: item.expr };
  return once(row, (held) => {
    const tests = candidates.map((candidate) =>
      compareChecked('=', held, { ...candidate, items: candidate.items.map(bare) }, scope),
    );
    return derived(tests.length === 1 ? tests[0].expr : { kind: 'or', args: exprsOf(tests) }, row.items);
  });
}

/** `subject IN (item)`, where the item may be an array. Then it is the list, unless the subject is an array too. */
function inSoleItem(subject: Typed, item: Typed): Typed {
  const list = asWhole(item);
  if (isScalar(subject)) return memberOf(subject, list);
  const exact: Expr = {
    kind: 'case',
    args: [call(IS_ARRAY, subject.expr), compareValues('=', subject, list), memberOf(subject, list).expr],
  };
  // The first term holds wherever the second does, and is there for an index to serve.
  const candidates = memberOf(subject, { ...list, expr: call(WITH_ITSELF, list.expr) });
  return derived({ kind: 'and', args: [candidates.expr, exact] }, [subject, item]);
}

const AS_LIST_FOR = pure('as_list_for', (subject, item) => (isArray(subject) || !isArray(item) ? [item] : item));

const WITH_ITSELF = pure('with_itself', (value) => (isArray(value) ? [...value, value] : value), { isStrict: true });

function inQuery(row: Row, { plan, columns }: BoundQuery): Typed {
  if (columns.length !== row.items.length) {
    throw new SheafError(`sub-select returns ${columns.length} columns - expected ${row.items.length}`);
  }
  const [subject] = row.items;
  if (columns.length === 1 && correlations({ plan, outputs: exprsOf(columns) }).length === 0) {
    const affinity = comparisonAffinity(subject.affinity, columns[0].affinity);
    const set: Expr = { kind: 'subquery', mode: 'set', rows: { plan, outputs: [convertedTo(affinity, columns[0])] } };
    const collation = collationBetween(subject, columns[0]);
    return derived({ kind: 'in', collation, args: [convertedTo(affinity, subject), set] }, row.items);
  }
  // True if some row equals it, and else NULL if some row might. The first search can use an index or a hash table.
  return once(row, ({ items }) => {
    const equalities = items.map((item, index) => compareValues('=', item, columns[index]));
    const possibilities = equalities.map((equality) => call(NOT, call(IS_TRUE, call(NOT, equality))));
    const exists = (conditions: readonly Expr[]): Expr => ({
      kind: 'subquery',
      mode: 'exists',
      rows: { plan: filter(plan, conditions), outputs: [] },
    });
    const isNull = (expr: Expr): Expr => compare('is', expr, NULL, BINARY);
    const hasNull: Expr = { kind: 'or', args: columns.map((column) => isNull(column.expr)) };
    const isUnknown: Expr = {
      kind: 'case',
      args: [
        { kind: 'or', args: exprsOf(items).map(isNull) },
        exists(possibilities),
        exists([hasNull, ...possibilities]),
      ],
    };
    return derived({ kind: 'case', args: [exists(equalities), TRUE, isUnknown, NULL, FALSE] }, items);
  });
}

/** `SELECT * FROM name`, if what follows IN names a table or a table function, and no declared column wins over it. */
function tableQuery(value: Syntax.Expression, scope: Scope): Syntax.Query | undefined {
  const from = tableNamedBy(
    value.kind === 'bracket' ? { ...value, kind: 'reference', names: [value.name] } : value,
    scope,
  );
  if (from === undefined) return undefined;
  const first: Syntax.Select = {
    kind: 'select',
    distinct: false,
    columns: [{ kind: 'star' }],
    from,
    groupBy: [],
    windows: [],
  };
  return { kind: 'query', first, compounds: [], orderBy: [], start: value.start, end: value.end };
}

function tableNamedBy(value: Syntax.Expression, scope: Scope): Syntax.From | undefined {
  const { context, chain } = scope;
  if (value.kind === 'call') {
    return context.tableFunction(value.name.text) && { kind: 'function', name: value.name, args: value.args };
  }
  if (value.kind !== 'reference' || value.names.length > 2) return undefined;
  const [name, schema] = value.names.toReversed();
  if (chain.some(({ variable }) => variable?.key === nameKey(value.names[0].text))) return undefined;
  const columns = chain.flatMap((each) => each.columns);
  const rivals = schema === undefined ? columns : [...columns, ...chain.flatMap((each) => each.relations)];
  if (rivals.some(({ key }) => key === nameKey(value.names[0].text))) return undefined;

  const isCommon = schema === undefined && findCommonTable(name.text, scope) !== undefined;
  const isTable = isCommon || context.catalog.findRelation(name.text, schema?.text) !== undefined;
  const isOpen = columns.some((column) => column.isRest);
  if (isTable && isOpen && schema === undefined) {
    throw new SheafError(`ambiguous name after IN: ${name.text} is a table, and may be a field of an open table too`);
  }
  const isAlias = chain.some(({ aliases }) => aliases.has(nameKey(name.text)));
  return isTable || !(isOpen || isAlias || schema !== undefined || name.quote === '[')
    ? { kind: 'table', schema, name }
    : undefined;
}
