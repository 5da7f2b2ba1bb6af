/**
 * Whether one JSON value contains another, as PostgreSQL's `@>` has it: an object contains those with some of its
 * fields, an array those with some of its elements, at every depth. One side is a constant, and the SQL follows its
 * shape. The other is the row `j0`, then `j1` and so on below it, each with the `type` and `value` of `json_each`.
 */

/** Makes a parameter of a value. The calls come in the order of the text. */
type Bind = (value: unknown) => string;

export type Containment = 'superset' | 'subset';

export function containment(column: () => string, kind: Containment, constant: unknown, bind: Bind): string {
  const test = matches(0, kind, constant, bind);
  const root = `select json_type(${column()}) as type, json_extract(${column()}, '$') as value`;
  return `(select ${test} from (${root}) as j0 where j0.type is not null)`;
}

function matches(depth: number, kind: Containment, constant: unknown, bind: Bind): string {
  const node = `j${depth}`;
  if (constant === null || typeof constant === 'boolean') return `${node}.type = '${constant}'`;
  if (typeof constant !== 'object') {
    const types = typeof constant === 'string' ? "'text'" : "'integer', 'real'";
    return `${node}.type in (${types}) and ${node}.value = ${bind(constant)}`;
  }
  const type = Array.isArray(constant) ? 'array' : 'object';
  const child = `j${depth + 1}`;
  const parts = Object.entries(constant).map(([key, part]) => {
    const isAtKey = type === 'array' ? '' : `${child}.key = ${bind(key)} and `;
    return `(${isAtKey}${matches(depth + 1, kind, part, bind)})`;
  });
  const someChild = (test: string): string =>
    `exists (select 1 from json_each(${node}.value) as ${child} where ${test})`;
  const test =
    kind === 'superset'
      ? parts.map(someChild).join(' and ') || '1'
      : `not ${someChild(`not (${parts.join(' or ') || '0'})`)}`;
  // CASE, because `json_each` must not see a value that is plain text.
  return `case ${node}.type when '${type}' then ${test} else 0 end`;
}
