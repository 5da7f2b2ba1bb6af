/**
 * A hash of an answer's values, so that one side's rows need not stay in memory during the other's turn.
 * A sum depends in its last bits on the order of its terms, so only seven digits of a fraction count.
 */
export function digest(answer: unknown): number {
  let hash = 1;
  const add = (bits: number): void => {
    hash = Math.imul(hash ^ (hash >>> 13), 0x01000193) ^ bits;
  };
  const single = new Float32Array(1);
  const singleBits = new Int32Array(single.buffer);
  const addNumber = (value: number): void => {
    const whole = Math.round(value);
    // Scaling by an irrational number keeps round amounts, such as a half, off the edge between two roundings.
    single[0] = value * Math.PI;
    add(Math.abs(value - whole) <= Math.abs(value) * 1e-12 ? whole : singleBits[0]);
  };
  const visit = (value: unknown): void => {
    if (typeof value === 'number') addNumber(value);
    else if (typeof value === 'object' && value !== null) for (const item of Object.values(value)) visit(item);
    else {
      const text = String(value);
      for (let i = 0; i < text.length; i++) add(text.charCodeAt(i));
    }
  };
  visit(answer);
  return hash;
}
