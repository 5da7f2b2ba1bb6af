import { LIMITS } from '../../values/limits.js';
import type { JsonFunction } from '../definition.js';

/** SQLite's variadic JSON functions take any count, and give NULL or an error of their own for one that makes no sense. */
export const ANY_COUNT = [0, LIMITS.functionArguments] as const;

/** Most functions have two forms: `json_set` gives text, and `jsonb_set` gives the same JSON as a blob of JSONB. */
export const PREFIXES = ['json', 'jsonb'] as const;
export type Prefix = (typeof PREFIXES)[number];

export function jsonFunction(
  name: string,
  arity: readonly [number, number],
  help: string,
  create: JsonFunction['create'],
): JsonFunction {
  return { kind: 'json', name, arity, help, create };
}
