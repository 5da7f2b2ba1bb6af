import { lowerAscii } from '../values/collation.js';
import { LIMITS } from '../values/limits.js';
import type { Cursor } from './cursor.js';
import { Fault, LimitFault } from './fault.js';
import { parseExpression } from './parse-expression.js';
import { isName, isWindowName, parseName } from './parse-name.js';
import { parseSpreadable } from './parse-path.js';
import { parseOrderBy } from './parse-query.js';
import { cite } from './position.js';
import type { Call, Expression, Frame, FrameBound, Name, OrderTerm, WholeDocument, WindowSpec } from './syntax.js';

const FRAME_UNITS = ['rows', 'range', 'groups'] as const;

/** A frame may not end at an earlier kind of bound than it starts at. */
const BOUND_ORDER: readonly FrameBound['kind'][] = [
  'unbounded preceding',
  'preceding',
  'current row',
  'following',
  'unbounded following',
];

/** The rest of a call, from the parenthesis after its name. */
export function parseCall(cursor: Cursor, name: Name): Call | WholeDocument {
  const { start } = name;
  cursor.advance();
  const args: Expression[] = [];
  let distinct = false;
  let orderBy: OrderTerm[] | undefined;
  if (!cursor.accept('*')) {
    distinct = cursor.accept('distinct');
    if (!distinct) cursor.accept('all');
    if (!cursor.at(')') && !cursor.at('order')) {
      const first = lowerAscii(name.text) === 'document' ? parseSpreadable(cursor) : undefined;
      if (first?.isSpread)
        return { kind: 'whole document', source: first.expression, start, end: cursor.expect(')').end };
      args.push(first?.expression ?? parseExpression(cursor));
      while (cursor.accept(',')) args.push(parseExpression(cursor));
    }
    if (cursor.at('order')) orderBy = parseOrderBy(cursor);
  }
  cursor.expect(')');
  if (args.length > LIMITS.functionArguments) {
    throw new LimitFault(`too many arguments on function ${cite(name.text)}`, start);
  }

  const filter = parseFilter(cursor);
  const over = parseOver(cursor);
  if (distinct && over !== undefined) throw new Fault('DISTINCT is not supported for window functions', start);
  return { kind: 'call', name, args, distinct, orderBy, filter, over, start, end: cursor.end };
}

function parseFilter(cursor: Cursor): Expression | undefined {
  if (!cursor.acceptPair('filter', '(')) return undefined;
  cursor.expect('where');
  const condition = parseExpression(cursor);
  cursor.expect(')');
  return condition;
}

/** OVER is an alias unless a window follows it. */
function parseOver(cursor: Cursor): WindowSpec | undefined {
  if (!cursor.at('over') || (cursor.peek().kind !== '(' && !isWindowName(cursor.peek()))) return undefined;
  cursor.advance();
  return cursor.at('(')
    ? parseWindow(cursor)
    : { base: parseName(cursor), isAlias: true, partitionBy: [], orderBy: [] };
}

/** A window's definition, with its parentheses. */
export function parseWindow(cursor: Cursor): WindowSpec {
  cursor.expect('(');
  const hasBase = isName(cursor.token) && !cursor.at('partition') && !FRAME_UNITS.some((unit) => cursor.at(unit));
  const base = hasBase ? parseName(cursor) : undefined;
  const partitionBy = cursor.acceptPhrase('partition', 'by')
    ? cursor.list(parseExpression, LIMITS.columns, 'too many terms in PARTITION BY clause')
    : [];
  const orderBy = parseOrderBy(cursor);
  const frame = parseFrame(cursor);
  cursor.expect(')');
  return { base, partitionBy, orderBy, frame };
}

function parseFrame(cursor: Cursor): Frame | undefined {
  const offset = cursor.token.start;
  const unit = cursor.acceptOneOf(FRAME_UNITS);
  if (unit === undefined) return undefined;
  const hasEnd = cursor.accept('between');
  const start = parseBound(cursor, 'preceding');
  if (hasEnd) cursor.expect('and');
  const end: FrameBound = hasEnd ? parseBound(cursor, 'following') : { kind: 'current row' };
  if (BOUND_ORDER.indexOf(end.kind) < BOUND_ORDER.indexOf(start.kind)) {
    throw new Fault('unsupported frame specification', offset);
  }
  return { unit, start, end, exclude: parseExclusion(cursor) };
}

function parseBound(cursor: Cursor, unbounded: 'preceding' | 'following'): FrameBound {
  if (cursor.acceptPhrase('unbounded', unbounded)) return { kind: `unbounded ${unbounded}` };
  if (cursor.acceptPhrase('current', 'row')) return { kind: 'current row' };
  const offset = parseExpression(cursor);
  return { kind: cursor.expectOneOf(['preceding', 'following']), offset };
}

function parseExclusion(cursor: Cursor): Frame['exclude'] {
  if (!cursor.accept('exclude') || cursor.acceptPhrase('no', 'others')) return 'no others';
  return cursor.acceptPhrase('current', 'row') ? 'current row' : cursor.expectOneOf(['group', 'ties']);
}
