/** Whole numbers below a bound, the same for every side and every run with this seed. */
export type Random = (below: number) => number;

export function seeded(seed: number): Random {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (below) => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return Math.floor((((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32) * below);
  };
}

export function pick<Item>(random: Random, items: readonly Item[]): Item {
  return items[random(items.length)];
}

/** Sixteen hexadecimal digits that differ for each number, and follow no order. */
export function scatteredKey(number: number): string {
  const hex = (value: number): string => (value >>> 0).toString(16).padStart(8, '0');
  return Buffer.from(hex(Math.imul(number, 0x9e3779b1)) + hex(Math.imul(number, 0x85ebca6b))).toString('latin1');
}

const WORDS =
  'amber birch cedar delta ember fjord grove heron iris jade kelp larch maple north ochre pine quartz river slate thorn umber vale willow yarrow'.split(
    ' ',
  );

export function phrase(random: Random, words: number): string {
  return Array.from({ length: words }, () => pick(random, WORDS)).join(' ');
}
