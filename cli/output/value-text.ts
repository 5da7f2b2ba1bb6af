// Values are read with `safeIntegers`, so every integer is a `bigint`, and every `number` a real.

export function isDocument(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

export function isNested(value: unknown): value is unknown[] | Record<string, unknown> {
  return Array.isArray(value) || isDocument(value);
}

/** The fewest digits that read back as the same real. It never looks like an integer. */
function realText(value: number): string {
  if (!Number.isFinite(value)) return value > 0 ? '9.0e+999' : '-9.0e+999';
  const text = String(value);
  return /[.e]/.test(text) ? text : `${text}.0`;
}

/** JSON with exact numbers. A timestamp is ISO 8601, and a blob base64. */
export function jsonText(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number') return realText(value);
  if (Buffer.isBuffer(value)) return `"${value.toString('base64')}"`;
  if (Array.isArray(value)) return `[${value.map(jsonText).join(',')}]`;
  return isDocument(value) ? jsonObjectText(Object.keys(value), Object.values(value)) : JSON.stringify(value);
}

export function jsonObjectText(names: readonly string[], values: readonly unknown[]): string {
  return `{${names.map((name, index) => `${JSON.stringify(name)}:${jsonText(values[index])}`).join(',')}}`;
}

/** A value for another program: as in JSON, without the quotes around it. */
export function plainText(value: unknown): string {
  if (typeof value === 'string') return value;
  return value instanceof Date || Buffer.isBuffer(value) ? jsonText(value).slice(1, -1) : jsonText(value);
}

/** A value for a person. An array or document that is wider than `width` is spread over lines. */
export function readableText(value: unknown, width = Infinity): string {
  if (value === null) return 'NULL';
  if (typeof value === 'string') return value;
  if (value === Infinity || value === -Infinity) return value > 0 ? 'Inf' : '-Inf';
  if (value instanceof Date)
    return value
      .toJSON()
      .replace('T', ' ')
      .replace(/(\.000)?Z$/, '');
  if (Buffer.isBuffer(value)) return `x'${value.toString('hex')}'`;
  return isNested(value) ? nestedText(value, width, '') : jsonText(value);
}

function nestedText(value: unknown, width: number, indent: string): string {
  if (!isNested(value)) return typeof value === 'string' || value === null ? jsonText(value) : readableText(value);
  const inner = `${indent}  `;
  const [open, close] = Array.isArray(value) ? '[]' : '{}';
  const items = Object.entries(value).map(([name, item]) => {
    const label = Array.isArray(value) ? '' : `${/^[A-Za-z_]\w*$/.test(name) ? name : JSON.stringify(name)}: `;
    return label + nestedText(item, width, inner);
  });
  const line = `${open}${items.join(', ')}${close}`;
  if (items.length === 0 || (indent.length + line.length <= width && !line.includes('\n'))) return line;
  return `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
}
