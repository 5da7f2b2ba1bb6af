/** The column that holds an open table's undeclared fields, where rows are arrays. */
export const REST = '...';

/** Gives each repeat a number: `id`, `id_2`. Names are the same if their keys are. */
export function distinctNames(names: readonly string[], keyOf = (name: string): string => name): string[] {
  const given = new Set(names.map(keyOf));
  if (given.size === names.length) return [...names];
  const taken = new Set<string>();
  return names.map((name) => {
    let distinct = name;
    for (let n = 2; taken.has(keyOf(distinct)) || (distinct !== name && given.has(keyOf(distinct))); n++) {
      distinct = `${name}_${n}`;
    }
    taken.add(keyOf(distinct));
    return distinct;
  });
}

export function lowerCase(name: string): string {
  return name.toLowerCase();
}

/** A number with its noun: `1 row`, `1,200 rows`. */
export function counted(count: number, noun: string): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${count === 1 ? '' : 's'}`;
}
