/** What a spreadsheet would run as a formula, perhaps behind apostrophes. */
const FORMULA = /^'*(?:\s*[=+\-@＝＋－＠]|[\t\r])/;
const SIGNED_NUMBER = /^[+-]\d+(?:\.\d+)?$/;

/**
 * Puts an apostrophe before text that a spreadsheet would run. Text that already looks guarded gets one more, so that
 * `unguardFormula` gives back every text as it was.
 */
export function guardFormula(text: string): string {
  return FORMULA.test(text) && !SIGNED_NUMBER.test(text) ? `'${text}` : text;
}

export function isGuarded(cell: string): boolean {
  return cell[0] === "'" && FORMULA.test(cell);
}

export function unguardFormula(cell: string): string {
  return isGuarded(cell) ? cell.slice(1) : cell;
}
