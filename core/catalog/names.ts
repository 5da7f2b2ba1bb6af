import { lowerAscii } from '../values/collation.js';

/** Declared names are equal when their keys are. */
export const nameKey: (name: string) => string = lowerAscii;

export function isSameName(a: string, b: string): boolean {
  return a === b || (a.length === b.length && nameKey(a) === nameKey(b));
}

export function isRowidName(name: string): boolean {
  return /^(?:rowid|_rowid_|oid)$/i.test(name);
}

/** The name of the column that holds an open table's undeclared fields. */
export const REST_NAME = '...';

/** An ending for a message about an unknown name: the nearest known one, if any is near enough to be a slip. */
export function suggestion(unknown: string, known: Iterable<string>): string {
  const wanted = nameKey(unknown);
  let nearest: string | undefined;
  let least = Math.min(3, Math.floor(wanted.length / 3)) + 1;
  for (const name of wanted.length > 64 ? [] : known) {
    const distance = Math.abs(name.length - wanted.length) < least ? editDistance(wanted, nameKey(name)) : least;
    if (distance < least && distance > 0) [nearest, least] = [name, distance];
  }
  return nearest === undefined ? '' : ` (did you mean ${nearest}?)`;
}

/** Insertions, deletions, substitutions and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}
