import type {
  Alteration,
  Assignment,
  ColumnDefinition,
  CommonTable,
  Expression,
  FieldList,
  From,
  Limit,
  Name,
  OrderTerm,
  PathStep,
  Query,
  QueryCore,
  References,
  ResultColumn,
  Statement,
  TableConstraint,
  Target,
  Upsert,
  WindowSpec,
  Write,
} from './syntax.js';

export interface Visitor {
  readonly expression?: (expression: Expression) => void;
  /** Every table, function, subquery, group and join of a FROM clause, and the table that a write changes. */
  readonly from?: (from: From) => void;
  readonly query?: (query: Query) => void;
}

/** The expressions directly inside this one. Queries are not entered, and a `bracket` has none until it is resolved. */
export function childExpressions(expression: Expression): Expression[] {
  switch (expression.kind) {
    case 'literal':
    case 'parameter':
    case 'reference':
    case 'bracket':
    case 'subquery':
    case 'exists':
    case 'default':
      return [];
    case 'path':
      return [expression.base, ...inSteps(expression.steps)];
    case 'unary':
    case 'collate':
    case 'cast':
      return [expression.operand];
    case 'binary':
    case 'comparison':
      return [expression.left, expression.right];
    case 'logical':
      return [...expression.operands];
    case 'match':
      return present([expression.operand, expression.pattern, expression.escape]);
    case 'between':
      return [expression.operand, expression.low, expression.high];
    case 'in': {
      const { operand, set } = expression;
      if (set.kind === 'query') return [operand];
      return set.kind === 'list' ? [operand, ...set.items] : [operand, set.value];
    }
    case 'quantified':
      return [expression.array];
    case 'satisfies':
      return [expression.array, expression.condition];
    case 'comprehension':
      return present([expression.result, expression.array, expression.condition]);
    case 'contains':
      return [expression.whole, expression.part];
    case 'whole document':
      return [expression.source];
    case 'case': {
      const branches = expression.branches.flatMap(({ when, result }) => [when, result]);
      return present([expression.operand, ...branches, expression.otherwise]);
    }
    case 'call': {
      const { args, orderBy = [], filter, over } = expression;
      return present([...args, ...inTerms(orderBy), filter, ...(over === undefined ? [] : inWindow(over))]);
    }
    case 'row':
    case 'array':
      return [...expression.items];
    case 'document':
      return expression.fields.map((field) => field.value);
    case 'raise':
      return present([expression.message]);
  }
}

/** Visits every expression, FROM item and query at any depth, each before those inside it. */
export function walk(root: Statement | Expression, visitor: Visitor): void {
  // Joins inside subqueries can nest deeper than the call stack allows.
  const pending: Work[] = [root];
  for (let work = pending.pop(); work !== undefined; work = pending.pop()) {
    const children = visit(work, visitor);
    for (let index = children.length - 1; index >= 0; index--) {
      const child = children[index];
      if (child !== undefined) pending.push(child);
    }
  }
}

/** The names that a statement gives to the elements of arrays, anywhere in it. */
export function elementNames(root: Statement): Name[] {
  const names: Name[] = [];
  const addLoops = (targets: readonly Target[]): void => {
    for (const { loop } of targets) names.push(...(loop?.levels ?? []).map(({ variable }) => variable));
  };
  walk(root, {
    expression(expression) {
      if (expression.kind === 'satisfies' || expression.kind === 'comprehension') names.push(expression.variable);
    },
  });
  for (const write of root.kind === 'create trigger' ? root.body : [root]) {
    const updates = write.kind === 'insert' ? write.upserts.map(({ action }) => action) : [write];
    for (const update of updates)
      if (update.kind === 'update') addLoops(update.assignments.flatMap(({ targets }) => targets));
    if (write.kind === 'update') addLoops(write.unset);
  }
  return names;
}

/** A FROM item is wrapped, because its kinds overlap with those of expressions. */
type Work = Statement | Expression | { readonly kind: 'from'; readonly from: From };
type Children = readonly (Work | undefined)[];

function visit(node: Work, visitor: Visitor): Children {
  switch (node.kind) {
    case 'from':
      visitor.from?.(node.from);
      return inFrom(node.from);
    case 'query':
      visitor.query?.(node);
      return inQuery(node);
    case 'insert':
    case 'update':
    case 'delete':
      return [...inWith(node.with), fromItem(node.table), ...inWrite(node), ...inColumns(node.returning)];
    case 'create table':
      return inFields(node.fields);
    case 'create table as':
    case 'create view':
      return [node.query];
    case 'create index':
      return [...inTerms(node.terms), node.where];
    case 'create trigger':
      return [node.when, ...node.body];
    case 'alter table':
      return node.alterations.flatMap(inAlteration);
    case 'explain':
      return [node.statement];
    case 'vacuum':
      return [node.into];
    case 'create sequence':
    case 'drop':
    case 'begin':
    case 'commit':
    case 'rollback':
    case 'savepoint':
    case 'release':
    case 'pragma':
    case 'analyze':
    case 'reindex':
      return [];
    default:
      visitor.expression?.(node);
      if (node.kind === 'subquery' || node.kind === 'exists') return [node.query];
      return node.kind === 'in' && node.set.kind === 'query' ? [node.operand, node.set.query] : childExpressions(node);
  }
}

function present(expressions: readonly (Expression | undefined)[]): Expression[] {
  return expressions.filter((expression) => expression !== undefined);
}

function fromItem(from: From | undefined): Work | undefined {
  return from && { kind: 'from', from };
}

function inSteps(steps: readonly PathStep[]): Expression[] {
  return steps.flatMap((step) => (step.kind === 'element' ? [step.index] : []));
}

function inTerms(terms: readonly OrderTerm[]): Expression[] {
  return terms.map((term) => term.expression);
}

function inWindow({ partitionBy, orderBy, frame }: WindowSpec): Expression[] {
  const bounds = frame === undefined ? [] : [frame.start, frame.end];
  return [...partitionBy, ...inTerms(orderBy), ...bounds.flatMap((bound) => ('offset' in bound ? [bound.offset] : []))];
}

function inFrom(from: From): Children {
  switch (from.kind) {
    case 'table':
      return [];
    case 'function':
      return from.args;
    case 'subquery':
      return [from.query];
    case 'group':
      return [fromItem(from.from)];
    case 'join':
      return [fromItem(from.left), fromItem(from.right), from.on];
  }
}

function inQuery(query: Query): Children {
  const cores = [query.first, ...query.compounds.map((compound) => compound.core)];
  return [...inWith(query.with), ...cores.flatMap(inCore), ...inOrderAndLimit(query.orderBy, query.limit)];
}

function inWith(commonTables: readonly CommonTable[] = []): Children {
  return commonTables.map((table) => table.query);
}

function inOrderAndLimit(orderBy: readonly OrderTerm[], limit: Limit | undefined): Children {
  return [...inTerms(orderBy), limit?.count, limit?.offset];
}

function inCore(core: QueryCore): Children {
  if (core.kind === 'values') return core.rows.flat();
  const windows = core.windows.flatMap((window) => inWindow(window.spec));
  return [...inColumns(core.columns), fromItem(core.from), core.where, ...core.groupBy, core.having, ...windows];
}

function inColumns(columns: readonly ResultColumn[] = []): Children {
  return columns.map((column) => (column.kind === 'star' ? undefined : column.expression));
}

function inWrite(write: Write): Children {
  if (write.kind === 'insert') {
    const { source, upserts } = write;
    if (source.kind === 'default values') return [];
    return [...(source.kind === 'query' ? [source] : source.documents), ...upserts.flatMap(inUpsert)];
  }
  const selection = [write.where, ...inOrderAndLimit(write.orderBy, write.limit)];
  if (write.kind === 'delete') return selection;
  return [...inAssignments(write.assignments), ...inTargets(write.unset), fromItem(write.from), ...selection];
}

function inUpsert({ target, action }: Upsert): Children {
  const changes = action.kind === 'update' ? [...inAssignments(action.assignments), action.where] : [];
  return [...inTerms(target?.terms ?? []), target?.where, ...changes];
}

function inAssignments(assignments: readonly Assignment[]): Children {
  return assignments.flatMap(({ targets, value }) => [...inTargets(targets), value]);
}

function inTargets(targets: readonly Target[]): Expression[] {
  return targets.flatMap(({ steps, loop }) => [
    ...inSteps(steps),
    ...(loop === undefined ? [] : present([...inTargets(loop.levels.map(({ array }) => array)), loop.condition])),
  ]);
}

function inFields(fields: FieldList | undefined): Children {
  return fields === undefined ? [] : [...fields.columns.flatMap(inColumn), ...fields.constraints.flatMap(inConstraint)];
}

function inColumn({ fields, constraints }: ColumnDefinition): Children {
  const inConstraints = constraints.flatMap((constraint): Children => {
    if (constraint.kind === 'references') return inReferences(constraint.references);
    return 'expression' in constraint ? [constraint.expression] : [];
  });
  return [...inFields(fields), ...inConstraints];
}

function inConstraint(constraint: TableConstraint): Children {
  if (constraint.kind === 'check') return [constraint.expression];
  if (constraint.kind !== 'foreign key') return inTerms(constraint.terms);
  return [...inTargets(constraint.columns), ...inReferences(constraint.references)];
}

function inReferences({ columns = [] }: References): Children {
  return inTargets(columns);
}

function inAlteration(alteration: Alteration): Children {
  if (alteration.kind === 'add column') return inColumn(alteration.column);
  if (alteration.kind === 'redefine column') return inColumn(alteration.to);
  if (alteration.kind === 'add constraint') return inConstraint(alteration.constraint);
  return alteration.kind === 'set default' ? [alteration.expression] : [];
}
