/** The lists seen lately, by their first name, the latest last. */
const recent = new Map<string, (readonly string[])[]>();

const MAX_FIRST_NAMES = 1024;
const MAX_LISTS_PER_NAME = 16;
const MAX_NAMES = 128;
const MAX_NAME_LENGTH = 128;

/** An equal list of field names that is already in use, if there is one. */
export function knownNames(names: readonly string[]): readonly string[] | undefined {
  const lists = recent.get(names[0]);
  if (lists === undefined) return undefined;
  for (let i = lists.length - 1; i >= 0; i--) if (areSameNames(lists[i], names)) return lists[i];
  return undefined;
}

/** Documents of one shape mostly get one list of names, so what is worked out for a shape can be found by identity. */
export function sharedNames(names: readonly string[]): readonly string[] {
  const known = knownNames(names);
  if (known !== undefined) return known;
  if (names.length === 0 || names.length > MAX_NAMES || names.some(({ length }) => length > MAX_NAME_LENGTH))
    return names;
  if (recent.size >= MAX_FIRST_NAMES) recent.clear();
  recent.set(names[0], [...(recent.get(names[0]) ?? []).slice(1 - MAX_LISTS_PER_NAME), names]);
  return names;
}

export function areSameNames(a: readonly string[], b: readonly string[]): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let i = a.length - 1; i >= 0; i--) if (a[i] !== b[i]) return false;
  return true;
}
