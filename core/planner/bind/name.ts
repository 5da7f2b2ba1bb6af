import { isRowidName, nameKey, suggestion } from '../../catalog/names.js';
import { findField } from '../../catalog/place.js';
import { isYieldingRowidName } from '../../catalog/rowid-fields.js';
import { fieldNamedBy, truthOf } from '../../sql/expression-forms.js';
import type { Bracket, Expression, Name, Path, Reference } from '../../sql/syntax.js';
import { SheafError } from '../../values/error.js';
import { EACH, type Step, stepOf } from '../../values/path.js';
import { Document } from '../../values/value.js';
import { call, constant, FALSE, TRUE } from '../expr.js';
import { HAS_FIELD, pure, readPathOf, SUBSCRIPT } from '../operators.js';
import { findCommonTable } from './common-table.js';
import { bindExpression } from './expression.js';
import { typedAs } from './relation.js';
import type { Relation, Scope, ScopeColumn, Typed } from './scope.js';
import { asFieldValue, asNestedValue } from './stored-json.js';

export function bindReference(reference: Reference, scope: Scope): Typed {
  const written = reference.names.map((name) => name.text);
  const element = findVariable(written, scope);
  if (element !== undefined) return element;
  const names = scope.qualify?.(written) ?? written;
  const found = findQualified(names, reference, scope) ?? findBare(names, reference, scope);
  if (found !== undefined) {
    noteUndeclared(reference, found, scope);
    const isUndeclared = scope.surroundings.statement.undeclared.has(reference);
    return isUndeclared ? checkedField(reference, found, scope) : found;
  }
  const known = scope.chain.flatMap(({ columns, aliases }) => [...columns.map(({ name }) => name), ...aliases.keys()]);
  const isQuoted = names.length === 1 && reference.names[0].quote === '"';
  const shown = isQuoted ? `"${names[0]}" - should this be a string literal in single-quotes?` : names.join('.');
  throw new SheafError(`no such column: ${shown}${suggestion(names[0], known)}`);
}

/** The name of an array's elements, unless a subquery nearer than it has a table, a column or an alias of that name. */
function findVariable([name, ...fields]: readonly string[], scope: Scope): Typed | undefined {
  let owner: Scope | undefined = scope;
  while (owner !== undefined && owner.variable === undefined) owner = owner.parent;
  if (owner === undefined) return undefined;
  const key = nameKey(name);
  owner = scope.chain.find((each) => hasName(each, key));
  if (owner?.variable === undefined) return undefined;
  owner.uses++;
  return intoFields(owner.variable.value, fields);
}

function hasName({ columns, aliases, relations, variable }: Scope, key: string): boolean {
  return variable?.key === key || aliases.has(key) || [...columns, ...relations].some((each) => each.key === key);
}

function noteUndeclared(reference: Reference, { expr }: Typed, scope: Scope): void {
  const origin = expr.kind === 'variable' ? expr.origin : undefined;
  if (origin === undefined || origin.slot !== origin.source.table.restSlot) return;
  const [field] = origin.path;
  if (typeof field === 'string')
    scope.surroundings.statement.undeclared.set(reference, { table: origin.source.table, field });
}

/** An undeclared field reads as NULL where it is missing, which would hide these mistakes in the forms for elements. */
function checkedField({ names: [first] }: Reference, found: Typed, scope: Scope): Typed {
  if (first.quote === '[' && /\sfor\s+\S+\s+in\s/i.test(first.text))
    throw new SheafError(`no such column: [${first.text}] - write ARRAY ${first.text} END`);
  if (found.name?.split('.')[0] !== first.text) return found;
  const expr = scope.chain.reduce((value, { variable }) => {
    if (variable === undefined) return value;
    const check = pure(`as_row_field ${first.text}`, (own, element) => {
      if (own !== null || !(element instanceof Document) || element.get(first.text) === undefined) return own;
      throw new SheafError(
        `the row has no field ${first.text}, and the element has: write ${variable.value.name}.${first.text}, or name the table`,
      );
    });
    return call(check, value, variable.value.expr);
  }, found.expr);
  return { ...found, expr };
}

function ambiguous(names: readonly string[], advice = ''): SheafError {
  return new SheafError(`ambiguous column name: ${names.join('.')}${advice}`);
}

/** `table.column` or `database.table.column`, and any fields after that. A table wins over a column of its name. */
function findQualified(names: readonly string[], reference: Reference, scope: Scope): Typed | undefined {
  if (names.length < 2) return undefined;
  const [first, second] = names.map(nameKey);
  const named: Relation[] = [];
  for (const each of scope.chain) {
    const inDatabase =
      names.length > 2 ? each.relations.filter((it) => it.database === first && it.key === second) : [];
    const relations = inDatabase.length > 0 ? inDatabase : each.relations.filter((it) => it.key === first);
    const path = names.slice(inDatabase.length > 0 ? 2 : 1);
    const found = relations.map((relation) => findIn(relation, path)).filter((typed) => typed !== undefined);
    if (found.length > 1 && !isMerged(each, path[0])) throw ambiguous(names);
    if (found.length > 0) {
      const { restriction } = scope.surroundings;
      if (restriction === 'generated columns' || restriction === 'index expressions') {
        throw new SheafError(`the "." operator prohibited in ${restriction}`);
      }
      each.uses++;
      if (names.length === reference.names.length)
        observeQualified(reference.names.slice(-path.length - 1), relations, scope);
      return found[0];
    }
    named.push(...relations);
  }
  if (named.length === 0) return undefined;
  const known = named.flatMap(({ columns }) => columns.map(({ name }) => name));
  throw new SheafError(`no such column: ${names.join('.')}${suggestion(names[1], known)}`);
}

function observeQualified([table, column]: readonly Name[], relations: readonly Relation[], scope: Scope): void {
  const { observer } = scope.surroundings;
  if (observer === undefined) return;
  const isNamed = ({ key }: ScopeColumn): boolean => key === nameKey(column.text);
  const relation = relations.find(({ columns }) => columns.some(isNamed)) ?? relations[0];
  observer(table, relation.namesake);
  observer(column, relation.columns.find(isNamed)?.declaration);
}

/** A table that is joined to itself with USING has one such column, not two. */
function isMerged(scope: Scope, name: string): boolean {
  return scope.columns.filter((column) => column.key === nameKey(name)).length === 1;
}

function findIn(relation: Relation, [name, ...fields]: readonly string[]): Typed | undefined {
  const key = nameKey(name);
  const column = relation.columns.find((each) => each.key === key);
  if (column !== undefined) return intoFields(column.value(), fields);
  if (relation.rowid !== undefined && isRowidName(name))
    return intoFields(rowidOrField(relation, relation.rowid(), name), fields);
  if (relation.element?.hasFields)
    return { ...intoFields(relation.element.column.value(), [name, ...fields]), name: [name, ...fields].join('.') };
  const rest = relation.columns.find((each) => each.isRest);
  return rest && undeclaredField(rest, [name, ...fields]);
}

/** `rowid` or `oid`. In an open table, a row that has a field of that name means the field. */
function rowidOrField(relation: Relation, rowid: Typed, name: string): Typed {
  const rest = relation.columns.find((each) => each.isRest);
  if (rest === undefined || !isYieldingRowidName(name) || !relation.mayHaveRowidField?.(name)) return rowid;
  const hasField = call(HAS_FIELD, rest.value().expr, constant(name));
  return {
    expr: { kind: 'case', args: [hasField, undeclaredField(rest, [name]).expr, rowid.expr] },
    affinity: 'blob',
    name,
  };
}

/** It compares as a column with no declared type does, so an index on it can serve a join with a text column. */
export function undeclaredField(rest: ScopeColumn, path: readonly string[]): Typed {
  return { expr: readPathOf(rest.value().expr, path), affinity: 'blob', name: path.join('.') };
}

/** Declared columns, the rowid and aliases as in SQLite, and failing those a field of the nearest open table. */
function findBare(names: readonly string[], reference: Reference, scope: Scope): Typed | undefined {
  const [name, ...fields] = names;
  const key = nameKey(name);
  let nearestOpen: Scope | undefined;
  for (const each of scope.chain) {
    const isOpen = each.columns.some((column) => column.isRest);
    const found = findDeclared(name, key, each) ?? findAlias(key, each, isOpen);
    if (found !== undefined) {
      if (nearestOpen !== undefined)
        throw ambiguous([name], ', which may be a field of a nearer open table: name its table');
      if (fields.length > 0 && isMistakenForTable(found, name, scope)) return undefined;
      each.uses++;
      if (names.length === reference.names.length)
        scope.surroundings.observer?.(
          reference.names[0],
          each.columns.find((column) => column.key === key)?.declaration,
        );
      return intoFields(found, fields);
    }
    if (isOpen) nearestOpen ??= each;
  }
  const truth = truthOf(reference);
  if (truth !== undefined) return { expr: truth ? TRUE : FALSE };
  if (nearestOpen === undefined) return undefined;
  const [rest, another] = nearestOpen.columns.filter((column) => column.isRest);
  if (another !== undefined)
    throw ambiguous([name], ', which may be a field of more than one open table: name its table');
  nearestOpen.uses++;
  return orFieldOfElement(undeclaredField(rest, names), names, scope.chain.slice(0, scope.chain.indexOf(nearestOpen)));
}

/**
 * In `DELETE FROM posts WHERE author.banned IS NOT 0`, the join was forgotten. As a path into the column `author`, it would be
 * NULL in every row. So that reading needs a column that is made for documents, if there is a table of the same name.
 */
function isMistakenForTable({ declared }: Typed, name: string, scope: Scope): boolean {
  if (declared === undefined) return false;
  if (declared.table.definition.hasSqliteTypes) return true;
  const { affinity, holds } = declared.field.type;
  const isForDocuments = affinity === 'json' || (affinity === 'blob' && holds === undefined);
  // What the schema holds must not stop working when a table is created.
  if (isForDocuments || scope.surroundings.home !== undefined) return false;
  return (findCommonTable(name, scope) ?? scope.context.catalog.findRelation(name)) !== undefined;
}

/** In `(SELECT 1 FROM unnest(items) WHERE sku = 'x')`, an element that has the field is nearer than the row that holds it. */
function orFieldOfElement(field: Typed, names: readonly string[], nearer: readonly Scope[]): Typed {
  // An aggregate of the name then belongs to the query of the elements.
  for (const each of nearer)
    if (!each.isJoining && each.relations.some(({ element }) => element !== undefined)) each.uses++;
  const branches = nearer
    .flatMap(({ relations, isJoining }) => (isJoining ? [] : relations))
    .flatMap(({ element }) => (element === undefined ? [] : [asNestedValue(element.column.value())]))
    .flatMap((element) => [call(HAS_FIELD, element, constant(names[0])), readPathOf(element, names)]);
  return branches.length === 0 ? field : { ...field, expr: { kind: 'case', args: [...branches, field.expr] } };
}

function findDeclared(name: string, key: string, scope: Scope): Typed | undefined {
  const [column, another] = scope.columns.filter((each) => each.key === key);
  if (another !== undefined) throw ambiguous([name]);
  if (column !== undefined) return column.value();
  const element = scope.relations.find((each) => each.key === key)?.element?.column;
  if (element !== undefined && scope.columns.includes(element)) return { ...element.value(), name };
  if (!isRowidName(name)) return undefined;
  const [relation, second] = scope.relations.filter((each) => each.rowid !== undefined && !each.isQualifiedOnly);
  if (second !== undefined) throw ambiguous([name]);
  return relation?.rowid && rowidOrField(relation, relation.rowid(), name);
}

function findAlias(key: string, scope: Scope, isOpen: boolean): Typed | undefined {
  const { clause } = scope;
  const aliased =
    clause.aliases === 'win' || (clause.aliases === 'yield' && !isOpen) ? scope.aliases.get(key) : undefined;
  return aliased && scope.in({ ...clause, aliases: undefined }, () => bindExpression(aliased, scope));
}

/** Steps into a value by field names. A declared field is known by its declared name, and has a type and a collation. */
function intoFields(root: Typed, fields: readonly string[]): Typed {
  if (fields.length === 0) return root;
  let { declared } = root;
  const path: string[] = [];
  for (const name of fields) {
    const field = declared?.field.nested && findField(declared.field.nested, name, [root.name, ...path].join('.'));
    declared = declared && field && { table: declared.table, field };
    path.push(field?.name ?? name);
  }
  const expr = readPathOf(asFieldValue(root), path);
  const typed: Typed =
    declared === undefined ? { expr, affinity: 'blob' } : typedAs(expr, declared.table, declared.field);
  return { ...typed, name: [root.name, ...fields].join('.') };
}

export function bindPath({ base, steps }: Path, scope: Scope): Typed {
  const root = bindExpression(resolveBracket(base, scope), scope);
  // `address['city']` is `address.city`, with whatever is declared for it.
  const leading = steps.map(fieldNamedBy);
  const fields = leading.slice(0, [...leading, undefined].indexOf(undefined)).filter((name) => name !== undefined);
  const field = intoFields(root, fields);
  if (fields.length === steps.length) return { ...field, name: root.name };
  let expr = asFieldValue(field);
  let fixed: Step[] = [];
  let declared = field.declared?.field;
  for (const step of steps.slice(fields.length)) {
    // The elements of a typed list are stored under their declared names.
    const named = fieldNamedBy(step);
    declared =
      named === undefined
        ? declared?.element
        : declared?.nested && findField(declared.nested, named, `${field.name}[*]`);
    if (step.kind !== 'element' || named !== undefined) {
      fixed.push(named === undefined ? EACH : (declared?.name ?? named));
      continue;
    }
    const index = bindExpression(step.index, scope).expr;
    const known = index.kind === 'constant' ? stepOf(index.value) : undefined;
    if (known !== undefined) fixed.push(known);
    else if (fixed.includes(EACH)) throw new SheafError('a subscript after [*] must be a constant');
    else [expr, fixed] = [call(SUBSCRIPT, readPathOf(expr, fixed), index), []];
  }
  const typed: Typed = { expr: readPathOf(expr, fixed), affinity: 'blob', name: root.name };
  if (!fixed.includes(EACH)) return typed;
  // `tags[*]` has the same elements as `tags`, which is how an index on them knows them.
  const isPlainEach = fixed.indexOf(EACH) === fixed.length - 1;
  return { ...typed, elements: isPlainEach ? readPathOf(expr, fixed.slice(0, -1)) : typed.expr };
}

/** Settles `[x]` as a name, if a column, an alias or a table in scope has it, and else as an array. */
export function resolveBracket(expression: Expression, scope: Scope): Exclude<Expression, Bracket> {
  if (expression.kind !== 'bracket') return expression;
  const { name, start, end } = expression;
  const key = nameKey(name.text);
  const isKnown = scope.chain.some((each) => hasName(each, key));
  return isKnown ? { kind: 'reference', names: [name], start, end } : expression.array;
}

/** `pk()`: the primary key of the nearest table. */
export function bindPrimaryKey(scope: Scope): Typed {
  for (const each of scope.chain) {
    const [relation, another] = each.relations.filter((it) => it.primaryKey !== undefined && !it.isQualifiedOnly);
    if (another !== undefined) throw new SheafError('pk() is ambiguous with more than one table: name the column');
    if (relation?.primaryKey === undefined) continue;
    each.uses++;
    return { ...relation.primaryKey(), name: undefined };
  }
  throw new SheafError('pk() needs a table');
}
