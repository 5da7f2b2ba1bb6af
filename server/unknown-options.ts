import { warnOfIgnoredOptions } from '../core/driver/index.js';
import { SheafError } from '../core/index.js';

/** The names that other servers give to a protection, each with the way to get it here. */
const PROTECTIONS: readonly (readonly [name: RegExp, advice: string])[] = [
  [/^read_?only$/i, 'pass new Database(path, { readonly: true }) as database'],
  [/^(?:ssl|https|tls|secure|cert|key$)/i, 'use tls: { cert, key }'],
  [/auth|token|^pass|secret|credential|api_?key|jwt|bearer|^user/i, 'use token, or users'],
];

/** Refuses an unknown option that asks for a protection, since the server would start without it, and warns of any other. */
export function checkUnknownOptions(options: object, known: readonly string[]): void {
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || value === false || known.includes(name)) continue;
    const advice = PROTECTIONS.find(([pattern]) => pattern.test(name))?.[1];
    if (advice !== undefined) throw new SheafError(`serve has no option ${name}: ${advice}`, 'SQLITE_MISUSE');
  }
  warnOfIgnoredOptions(options, known, 'serve');
}
