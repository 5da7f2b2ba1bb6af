/**
 * Emits a process warning for each option that has a value and is not among those that `owner` uses.
 *
 * @example
 * warnOfIgnoredOptions({ timeOut: 10 }, ['timeout'], 'Database'); // Database ignores the option timeOut: did you mean timeout?
 */
export function warnOfIgnoredOptions(options: object, used: readonly string[], owner: string): void {
  const simplified = (name: string): string => name.replaceAll('_', '').toLowerCase();
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || used.includes(name)) continue;
    const meant = used.find((known) => simplified(known) === simplified(name));
    const hint = meant === undefined ? '' : `: did you mean ${meant}?`;
    process.emitWarning(`${owner} ignores the option ${name}${hint}`, { code: 'SHEAF_IGNORED_OPTION' });
  }
}
