/**
 * Drizzle's `sql` template keeps no structure: it is text with values in between. To tell what a value stands beside,
 * the finished statement is cut into terms. A pair of brackets is one term, which holds the terms inside it.
 *
 *     "t"."at" < max(?, 5)     is the terms   t.at   <   max   ( )   and the last holds   ?   ,   5
 */
export interface Term {
  readonly kind: 'word' | 'name' | 'symbol' | 'literal' | 'parameter' | 'group';
  /** In lower case. A name has no quotes, and a qualified name is one term. A group has its opening bracket. */
  readonly text: string;
  readonly start: number;
  /** Where its text ends. That of a group is set at its closing bracket. */
  end: number;
  readonly parent: Term | undefined;
  /** Its position among its parent's children. */
  readonly index: number;
  readonly children: Term[];
}

const NAME = /(?:"(?:[^"]|"")*"|`[^`]*`|[\p{L}_][\p{L}\p{N}_$]*)/u.source;
const TOKEN = new RegExp(
  `(?<comment>--.*|/\\*[^]*?\\*/)|(?<literal>'[^']*'|\\d[\\w.]*)|(?<name>${NAME}(?:\\.${NAME})*)|->>?|[<>=!|]+|\\S`,
  'gu',
);

/** The terms outside all brackets, and the term of each `?` in order. The other terms are reached from these. */
export function termsOf(sql: string): { outermost: Term[]; parameters: Term[] } {
  const outermost: Term[] = [];
  const parameters: Term[] = [];
  let group: Term = {
    kind: 'group',
    text: '',
    start: 0,
    end: sql.length,
    parent: undefined,
    index: 0,
    children: outermost,
  };
  for (const match of sql.matchAll(TOKEN)) {
    const [token] = match;
    if (match.groups?.comment !== undefined) continue;
    if (')]}'.includes(token)) {
      group.end = match.index + 1;
      group = group.parent ?? group;
      continue;
    }
    const kind = kindOf(token, match.groups);
    const text = (kind === 'name' ? token.replace(/["`]/g, '') : token).toLowerCase();
    const end = match.index + token.length;
    const term: Term = {
      kind,
      text,
      start: match.index,
      end,
      parent: group,
      index: group.children.length,
      children: [],
    };
    group.children.push(term);
    if (kind === 'parameter') parameters.push(term);
    if (kind === 'group') group = term;
  }
  return { outermost, parameters };
}

function kindOf(token: string, groups: Record<string, string | undefined> = {}): Term['kind'] {
  if (groups.literal !== undefined) return 'literal';
  if (groups.name !== undefined) return /["`.]/.test(token) ? 'name' : 'word';
  if (token === '?') return 'parameter';
  return '([{'.includes(token) ? 'group' : 'symbol';
}

/** The term that stands `offset` places further on in the same group. */
export function neighbour(term: Term | undefined, offset: number): Term | undefined {
  return term?.parent?.children[term.index + offset];
}

/** Whether the term is one of these keywords or symbols. A quoted name never is. */
export function isOneOf(term: Term | undefined, texts: ReadonlySet<string> | string): boolean {
  if (term === undefined || (term.kind !== 'word' && term.kind !== 'symbol')) return false;
  return typeof texts === 'string' ? term.text === texts : texts.has(term.text);
}

export function wordSet(words: string): ReadonlySet<string> {
  return new Set(words.split(' '));
}

export const COMPARISONS = wordSet('= == <> != < <= > >= is');

/** The functions whose result is one of their arguments. */
export const WEIGHS_ARGUMENTS = wordSet('min max coalesce ifnull nullif');

/** The keywords after which an expression starts. */
export const BEFORE_EXPRESSION = wordSet(
  'select distinct where having on set by returning and or not case when then else between from',
);

/** The name of the function whose arguments the group is, if it is that. */
export function calledFunction(group: Term): string | undefined {
  const before = neighbour(group, -1);
  const isCall = group.text === '(' && before?.kind === 'word' && !isOneOf(before, BEFORE_EXPRESSION);
  return isCall && !['in', 'is', 'values'].includes(before.text) ? before.text : undefined;
}

/** The left side of the IN that stands before this term, if one does. */
export function leftOfIn(term: Term | undefined): Term | undefined {
  if (!isOneOf(neighbour(term, -1), 'in')) return undefined;
  return neighbour(term, isOneOf(neighbour(term, -2), 'not') ? -3 : -2);
}

const ROWS_OF_VALUES = new WeakMap<Term, Term | undefined>();

/** The keyword VALUES, if the term is one of the rows that follow it. */
export function valuesKeywordOf(row: Term | undefined): Term | undefined {
  if (row?.parent === undefined) return undefined;
  // One pass marks the whole group, since an insert may have thousands of rows.
  if (!ROWS_OF_VALUES.has(row)) {
    for (const term of row.parent.children) {
      const before = neighbour(term, -1);
      const previousRow = isOneOf(before, ',') ? neighbour(term, -2) : undefined;
      ROWS_OF_VALUES.set(term, isOneOf(before, 'values') ? before : previousRow && ROWS_OF_VALUES.get(previousRow));
    }
  }
  return ROWS_OF_VALUES.get(row);
}
