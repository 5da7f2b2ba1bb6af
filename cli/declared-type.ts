/** The first that matches counts, as in SQLite's rules for affinity. */
const FAMILIES = [
  ['boolean', /^BOOL(?:EAN)?\b/i],
  ['timestamp', /^(?:DATETIME|TIMESTAMP|TIMESTAMPTZ)\b/i],
  ['array', /^ARRAY\b/i],
  ['document', /^DOCUMENT\b/i],
  ['json', /^JSONB?\b/i],
  ['integer', /INT/i],
  ['text', /CHAR|CLOB|TEXT|^TIME$|^UUID$/i],
  ['blob', /BLOB/i],
  ['real', /REAL|FLOA|DOUB/i],
  ['decimal', /^(?:NUMERIC|DECIMAL)\b/i],
  ['date', /^DATE$/i],
] as const;

export type Family = (typeof FAMILIES)[number][0] | 'any';

/** What a column with this declared type is meant to hold. */
export function familyOf(declared: string): Family {
  return FAMILIES.find(([, pattern]) => pattern.test(declared))?.[0] ?? 'any';
}
