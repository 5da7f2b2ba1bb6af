import type { Value } from './value.js';

type Names = readonly string[];

/** Gives an object the fields of one shape. */
export type Assigner = (target: object, values: readonly Value[], convert: (value: Value) => unknown) => void;

/** The lists seen lately, by their first name, the latest last. */
const recent = new Map<string, Names[]>();
/** For each of those, its assigner, or how often that has been asked for. */
const assigners = new Map<Names, Assigner | number>();

const MAX_LISTS = 2048;
const MAX_LISTS_PER_NAME = 16;
const MAX_NAMES = 128;
const MAX_NAME_LENGTH = 128;
const USES_BEFORE_COMPILING = 64;

/** An equal list of field names that is already in use, if there is one. */
export function knownNames(names: Names): Names | undefined {
  const lists = recent.get(names[0]);
  if (lists === undefined) return undefined;
  for (let i = lists.length - 1; i >= 0; i--) if (areSameNames(lists[i], names)) return lists[i];
  return undefined;
}

/** Documents of one shape mostly get one list of names, so what is worked out for a shape can be found by identity. */
export function sharedNames(names: Names): Names {
  const known = knownNames(names);
  if (known !== undefined) return known;
  if (names.length === 0 || names.length > MAX_NAMES || names.some(({ length }) => length > MAX_NAME_LENGTH))
    return names;
  if (assigners.size >= MAX_LISTS) for (const table of [recent, assigners]) table.clear();
  recent.set(names[0], [...(recent.get(names[0]) ?? []).slice(1 - MAX_LISTS_PER_NAME), names]);
  assigners.set(names, 0);
  return names;
}

export function areSameNames(a: Names, b: Names): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let i = a.length - 1; i >= 0; i--) if (a[i] !== b[i]) return false;
  return true;
}

/** Code of its own for a shape that is used much. V8 assigns a property several times faster when its name is in the source. */
export function assignerFor(names: Names): Assigner | undefined {
  const known = assigners.get(names);
  if (typeof known !== 'number') return known;
  if (known < USES_BEFORE_COMPILING) assigners.set(names, known + 1);
  else if (names.includes('__proto__')) assigners.delete(names);
  else {
    const lines = names.map(
      (name, i) => `target[${nameLiteral(name)}] = typeof (v = values[${i}]) === 'string' ? v : convert(v);`,
    );
    const compiled = new Function(`'use strict'; return (target, values, convert) => { let v;\n${lines.join('\n')} };`);
    assigners.set(names, compiled());
  }
  return undefined;
}

/** A name as a string in JavaScript source. Nothing that a user wrote enters generated code by any other way. */
export function nameLiteral(name: string): string {
  return JSON.stringify(name);
}
