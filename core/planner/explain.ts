import { quoteString } from '../sql/quote.js';
import { BINARY } from '../values/collation.js';
import { describeValue, toText } from '../values/convert.js';
import { formatPath } from '../values/path.js';
import { isNumeric } from '../values/value.js';
import { correlations } from './analysis.js';
import { argsOf, type Expr, type Subquery, TRUE } from './expr.js';
import type { AggregateCall, Plan, Rows, Scan, Seek, SeekTerm, SortTerm, WindowCall } from './plan.js';
import { partsOf } from './traversal.js';
import type { WritePlan } from './write-plan.js';

/** One line of EXPLAIN. Lines with one parent are a pipeline: rows flow from the first to the last. */
export interface PlanLine {
  readonly text: string;
  readonly children: readonly PlanLine[];
  /** The step that it stands for, unless it is only a heading. */
  readonly plan?: Plan;
}

const MAX_LISTED = 8;

export function explainRows({ plan, outputs }: Rows): PlanLine[] {
  return [...pipeline(plan), ...subqueriesIn(outputs)];
}

export function explainWrite(plan: WritePlan): PlanLine[] {
  const verb = { insert: 'INSERT INTO', update: 'UPDATE', delete: 'DELETE FROM' }[plan.kind];
  const values = plan.kind === 'update' ? (plan.values?.outputs ?? []) : [];
  return [...explainRows(plan.source), { text: `${verb} ${plan.table.name}`, children: subqueriesIn(values) }];
}

function pipeline(plan: Plan): PlanLine[] {
  const line = (text: string, children: readonly PlanLine[] = []): PlanLine => ({
    text,
    plan,
    children: [...children, ...subqueriesIn(partsOf(plan).exprs)],
  });
  const after = (input: Plan, text: string): PlanLine[] => [...pipeline(input), line(text)];
  const branch = (text: string, rows: Rows): PlanLine => ({ text, children: pipeline(rows.plan) });

  switch (plan.kind) {
    case 'scan':
      if (plan.seeks === undefined) return [line(`SCAN ${plan.source.alias}`)];
      if (plan.seeks.length === 1) return [line(describeSeek(plan, plan.seeks[0]))];
      return [
        line(
          'MULTI-INDEX OR',
          plan.seeks.map((seek) => ({ text: describeSeek(plan, seek), children: [] })),
        ),
      ];
    case 'values':
      return [line(plan.rows.length === 1 ? 'ONE ROW' : `VALUES (${plan.rows.length} rows)`)];
    case 'function':
      return [line(`CALL ${plan.definition.name}(${list(plan.args.filter((arg) => arg.kind !== 'default'))})`)];
    case 'count':
      return [line(`ROW COUNT OF ${plan.source.alias}`)];
    case 'filter':
      return after(
        plan.input,
        `FILTER ${plan.conditions.map((condition) => format(condition, plan.conditions.length > 1 && condition.kind === 'or')).join(' AND ')}`,
      );
    case 'project':
      return after(plan.input, `COMPUTE ${list(plan.definitions.map(({ expr }) => expr))}`);
    case 'join': {
      const name = plan.type === 'inner' || plan.type === 'cross' ? 'JOIN' : `${plan.type.toUpperCase()} JOIN`;
      return [
        ...pipeline(plan.left),
        line(plan.on.length === 0 ? name : `${name} ON ${list(plan.on, ' AND ')}`, pipeline(plan.right)),
      ];
    }
    case 'hash': {
      const text = plan.keys.length === 0 ? 'STORE' : `HASH BY ${list(plan.keys.map(({ stored }) => stored))}`;
      const atFirst =
        plan.indexed === undefined ? [] : [branch('FOR THE FIRST PROBES', { plan: plan.indexed.plan, outputs: [] })];
      return [...pipeline(plan.input), line(text, atFirst)];
    }
    case 'aggregate':
      return after(plan.input, `AGGREGATE${calls(plan.calls)}${terms(' BY ', plan.groups)}`);
    case 'window':
      return after(
        plan.input,
        `WINDOW${calls(plan.calls)}${terms(' PARTITION BY ', plan.partitionBy)}${terms(' ORDER BY ', plan.orderBy)}`,
      );
    case 'sort':
      return after(
        plan.input,
        terms(plan.top === undefined ? 'SORT BY ' : 'TOP BY ', plan.terms) +
          (plan.isPresorted ? ', STOPPING EARLY' : ''),
      );
    case 'limit':
      return after(
        plan.input,
        `LIMIT ${format(plan.count)}${format(plan.offset) === '0' ? '' : ` OFFSET ${format(plan.offset)}`}`,
      );
    case 'distinct':
      return after(plan.input, terms('DISTINCT ', plan.keys));
    case 'compound':
      return [
        line(
          plan.operator.toUpperCase(),
          plan.inputs.map((rows, index) => branch(`PART ${index + 1}`, rows)),
        ),
      ];
    case 'recursive':
      return [line('RECURSE', [branch('START', plan.seed), ...plan.steps.map((step) => branch('STEP', step))])];
    case 'shared':
      return [line(`MATERIALIZE ${plan.table.name}`, explainRows(plan.table.rows))];
  }
}

function subqueriesIn(exprs: readonly Expr[]): PlanLine[] {
  const find = (expr: Expr): Subquery[] => (expr.kind === 'subquery' ? [expr] : argsOf(expr).flatMap(find));
  return exprs.flatMap(find).map(({ rows, isMemoized }) => ({
    text: correlations(rows).length > 0 ? `CORRELATED SUBQUERY${isMemoized ? ', MEMOIZED' : ''}` : 'SUBQUERY, RUN ONCE',
    children: explainRows(rows),
  }));
}

/** In the words of SQLite's EXPLAIN QUERY PLAN, which people and tools already know. */
function describeSeek({ source }: Scan, { index, prefix, last, isReversed }: Seek): string {
  const key = [...(index?.terms ?? []), ...source.key()];
  const bounds = [...prefix, ...(last === undefined ? [] : [last])].map((term, position) => {
    const subject = format(key[position]).replaceAll(`${source.alias}.`, '');
    return describeTerm(
      index?.index.terms[position]?.isEach && !subject.includes('[*]') ? `${subject}[*]` : subject,
      term,
    );
  });
  const tree =
    index === undefined ? `${source.table.hasRowid ? 'INTEGER ' : ''}PRIMARY KEY` : `INDEX ${index.index.name}`;
  const walk =
    bounds.length === 0
      ? `SCAN ${source.alias} USING ${tree}`
      : `SEARCH ${source.alias} USING ${tree} (${bounds.join(' AND ')})`;
  return isReversed ? `${walk} IN REVERSE` : walk;
}

function describeTerm(subject: string, { kind, low, high }: SeekTerm): string {
  if (kind === 'range') return [low, high].flatMap((bound) => (bound ? `${subject}${bound}?` : [])).join(' AND ');
  return kind === '=' || kind === 'numeric' ? `${subject}=?` : `${subject} ${kind.toUpperCase()} ?`;
}

function calls(all: readonly (AggregateCall | WindowCall)[]): string {
  return all
    .map(
      (call) =>
        ` ${call.definition.name}(${'isDistinct' in call && call.isDistinct ? 'DISTINCT ' : ''}${list(call.args)})`,
    )
    .join(',');
}

function terms(label: string, all: readonly SortTerm[]): string {
  const describe = ({ expr, collation, descending }: SortTerm): string =>
    `${format(expr)}${collation === BINARY ? '' : ` COLLATE ${collation.name}`}${descending ? ' DESC' : ''}`;
  return all.length === 0 ? '' : label + all.map(describe).join(', ');
}

function list(exprs: readonly Expr[], separator = ', '): string {
  const shown = exprs.slice(0, MAX_LISTED).map((expr) => format(expr, separator !== ', ' && expr.kind !== 'compare'));
  return [...shown, ...(exprs.length > MAX_LISTED ? [`… ${exprs.length - MAX_LISTED} more`] : [])].join(separator);
}

/** Much as it would be written. The conversions that affinity adds to constants and parameters are left out. */
function format(expr: Expr, isOperand = false): string {
  const grouped = (text: string): string => (isOperand ? `(${text})` : text);
  const [first, second] = argsOf(expr);
  switch (expr.kind) {
    case 'constant': {
      const { value } = expr;
      if (typeof value === 'string' && value.length <= 40) return quoteString(value);
      return isNumeric(value)
        ? toText(value)
        : value === null || typeof value === 'boolean'
          ? String(value).toUpperCase()
          : `<${describeValue(value)}>`;
    }
    case 'parameter':
      return `?${expr.index + 1}`;
    case 'variable':
      return expr.name;
    case 'call': {
      const { name, path } = expr.operator;
      if (path !== undefined) return formatPath(format(first, true), path);
      if (/^(each_)?as_/.test(name) && (first.kind === 'parameter' || first.kind === 'list')) return format(first);
      if (/^\w/.test(name)) return `${name}(${list(expr.args)})`;
      return second === undefined
        ? `${name}${format(first, true)}`
        : grouped(`${format(first, true)} ${name} ${format(second, true)}`);
    }
    case 'compare':
      return grouped(
        `${format(first, first.kind !== 'call')} ${expr.operator.toUpperCase()} ${format(second, second.kind !== 'call')}`,
      );
    case 'and':
    case 'or':
      return grouped(list(expr.args, ` ${expr.kind.toUpperCase()} `));
    case 'in':
      return grouped(`${format(first, true)} IN ${format(second)}`);
    case 'let':
      return grouped(`${format(second)} WITH ${expr.variable.name} = ${format(first, true)}`);
    case 'any':
    case 'all':
      return grouped(`${expr.kind.toUpperCase()} ${expr.variable.name} OF ${format(first, true)}: ${format(second)}`);
    case 'map': {
      const condition = second === TRUE ? '' : ` WHEN ${format(second)}`;
      return `ARRAY ${format(expr.args[2])} FOR ${expr.variable.name} IN ${format(first)}${condition} END`;
    }
    case 'case':
    case 'coalesce':
      return `${expr.kind}(${list(expr.args)})`;
    case 'list':
      return `(${list(expr.items)})`;
    case 'subquery':
      return expr.mode === 'exists' ? 'EXISTS (subquery)' : '(subquery)';
    case 'default':
      return 'DEFAULT';
  }
}
