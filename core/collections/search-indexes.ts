/**
 * Lets a search use an index.
 *
 * A search's own condition looks through lists and across types, so no index serves it. But it implies simpler
 * conditions on the paths that are indexed. With a case-blind index on `name`, the search `name=ro%` implies
 *
 *     name BETWEEN 'ro' AND 'rp' COLLATE UNICODE  OR  name >= X''
 *
 * where the second branch finds the names that are lists. The query has both conditions: the implied one lets the
 * planner seek, if it prices that below a scan, and the search's own decides the answer.
 */
import { quoteName } from '../sql/quote.js';
import { BINARY, type Collation, NOCASE, UNICODE } from '../values/collation.js';
import { EACH } from '../values/path.js';
import { type FieldPath, sqlOfFieldPath } from './field-path.js';
import type { Fragment } from './host.js';
import type { Operand, Operator } from './search-condition.js';
import { rangesFor } from './search-ranges.js';

/** What must hold of a document that matches. `unknown` stands for a part that says nothing which an index could find. */
export type Requirement =
  { readonly kind: 'and' | 'or'; readonly parts: readonly Requirement[] } | Comparison | { readonly kind: 'unknown' };

/** Some element at the path passes the comparison. The path has `[*]` wherever the search looks through a list. */
interface Comparison {
  readonly kind: 'comparison';
  readonly path: FieldPath;
  readonly operator: Operator;
  readonly operand: Operand;
}

export interface IndexTerm {
  readonly path: FieldPath;
  readonly collation: Collation;
}

export interface SearchIndex {
  /** The table's own key has none. */
  readonly storedName?: string;
  readonly terms: readonly IndexTerm[];
}

/** The planner seeks for only one of the conditions, and leaves an OR of more branches to a scan. */
const MAX_CONDITIONS = 8;
const MAX_BRANCHES = 64;

/** Where several indexes fit, a case-blind one has a prefix in one range. */
const PREFERRED_COLLATIONS: readonly Collation[] = [UNICODE, NOCASE, BINARY];

/** A condition that every match meets: one of its branches holds. */
interface Implied {
  readonly branches: readonly Fragment[];
  /** The indexes that serve the branches. */
  readonly indexes: readonly SearchIndex[];
  readonly isEquality: boolean;
}

/** The conditions that a search implies on these indexes, and the index that the query must name, if any. */
export function narrowSearch(
  requirement: Requirement,
  indexes: readonly SearchIndex[],
): { readonly conditions: Fragment[]; readonly indexedBy: string | undefined } {
  // An index that has elements in a later term lacks the documents that have none.
  const usable = PREFERRED_COLLATIONS.flatMap((collation) =>
    indexes.filter(({ terms: [first, ...rest] }) => first.collation === collation && !rest.some(hasElements)),
  );
  const implied = impliedBy(requirement, usable)
    .filter(({ branches }) => branches.length <= MAX_BRANCHES)
    .slice(0, MAX_CONDITIONS);
  const conditions = implied.map(({ branches }) => ({
    sql: `(${branches.map(({ sql }) => sql).join(' OR ')})`,
    params: branches.flatMap(({ params }) => params),
  }));
  return { conditions, indexedBy: elementIndexFor(implied)?.storedName };
}

function hasElements({ path }: IndexTerm): boolean {
  return path.includes(EACH);
}

/**
 * The planner has no sample of a range of elements, and guesses it so wide that it would always scan. So the query names
 * an index of elements, unless an index of values promises as much. An equality or a prefix promises more than a range.
 */
function elementIndexFor(implied: readonly Implied[]): SearchIndex | undefined {
  const equalities = implied.filter(({ isEquality }) => isEquality);
  const best = equalities.length > 0 ? equalities : implied;
  if (best.some(({ indexes }) => indexes.every(({ terms }) => !hasElements(terms[0])))) return undefined;
  return best.find(({ indexes }) => new Set(indexes).size === 1)?.indexes[0];
}

function impliedBy(requirement: Requirement, indexes: readonly SearchIndex[]): Implied[] {
  switch (requirement.kind) {
    case 'unknown':
      return [];
    case 'and':
      return requirement.parts.flatMap((part) => impliedBy(part, indexes));
    case 'or': {
      const parts = requirement.parts.flatMap((part) => impliedBy(part, indexes).slice(0, 1));
      if (parts.length < requirement.parts.length) return [];
      const branches = parts.flatMap((part) => part.branches);
      const isEquality = parts.every((part) => part.isEquality);
      return [{ branches, indexes: parts.flatMap((part) => part.indexes), isEquality }];
    }
    case 'comparison':
      return indexes.flatMap((index) => {
        const branches = branchesOn(index.terms[0], requirement);
        return branches === undefined ? [] : { branches, indexes: [index], isEquality: requirement.operator === '=' };
      });
  }
}

function branchesOn(term: IndexTerm, { path, operator, operand }: Comparison): Fragment[] | undefined {
  const fit = fitOf(term.path, path);
  const isEach = hasElements(term);
  if (fit === undefined || (fit === 'misses lists on the way' && isEach)) return undefined;
  const ranges = rangesFor(operator, operand, term.collation);
  if (ranges === undefined) return undefined;
  const subject = isEach ? `ANY(${sqlOfFieldPath(term.path)})` : sqlOfFieldPath(term.path);
  const collate = `COLLATE ${quoteName(term.collation.name)}`;
  const branches = ranges.map((range): Fragment => {
    if (range.kind === 'like') return { sql: `${subject} LIKE ? ESCAPE '\\'`, params: [range.pattern] };
    if (range.low === range.high) return { sql: `${subject} = ? ${collate}`, params: [range.low] };
    return { sql: `${subject} BETWEEN ? ${collate} AND ? ${collate}`, params: [range.low, range.high] };
  });
  // Blobs, arrays and documents sort last. Any of them may match, by an element or by its text.
  branches.push({ sql: `${subject} >= X'' ${collate}`, params: [] });
  if (fit === 'misses lists on the way') branches.push({ sql: `${subject} IS NULL ${collate}`, params: [] });
  return branches;
}

/**
 * Whether the indexed path is the searched one, but for some of its `[*]`. Where `pets` is a list, an index on
 * `pets.kind` holds NULL, and the search looks at each pet.
 */
function fitOf(indexed: FieldPath, searched: FieldPath): 'fits' | 'misses lists on the way' | undefined {
  let matched = 0;
  let missesLists = false;
  for (const [position, step] of searched.entries()) {
    if (step === indexed[matched]) matched++;
    else if (step !== EACH) return undefined;
    else if (position === searched.length - 1) break;
    else if (typeof searched[position + 1] === 'string') missesLists = true;
    else return undefined;
  }
  if (matched < indexed.length) return undefined;
  return missesLists ? 'misses lists on the way' : 'fits';
}
