// The pieces of TypeScript that `pull` writes for what drizzle-kit does not know.

/** Each has a column of the same name in the adapter. */
const SHEAF_TYPES = new Set(['document', 'array', 'boolean', 'timestamp']);

const TYPED_LIST = /^array\s*<(.*)>$/is;

/** The adapter declares a document or an array as `json` in a table that must stay flexible. */
export function isKeptType(declared: string): boolean {
  const type = declared.toLowerCase();
  return SHEAF_TYPES.has(type) || type === 'json' || TYPED_LIST.test(type);
}

/** The case of a typed list is kept, since it may hold the names and the defaults of fields. */
export function keptType(declared: string): string {
  const [, elementType] = TYPED_LIST.exec(declared) ?? [];
  return elementType === undefined ? declared.toLowerCase() : `array<${elementType}>`;
}

/** `name` is the column's argument as source, or empty. `fallback` is its default, as drizzle-kit read it from the database. */
export function columnSource(type: string, name: string, fallback?: string | number | boolean | null): string {
  const builder = builderSource(type, name);
  return fallback === undefined || fallback === null ? builder : `${builder}.default(${defaultSource(type, fallback)})`;
}

function builderSource(type: string, name: string): string {
  const [, elementType] = TYPED_LIST.exec(type) ?? [];
  if (elementType !== undefined) return `sheaf.arrayOf(${JSON.stringify(elementType)}${name && `, ${name}`})`;
  return SHEAF_TYPES.has(type) ? `sheaf.${type}(${name})` : `sqlite.customType({ dataType: () => '${type}' })(${name})`;
}

function defaultSource(type: string, fallback: string | number | boolean): string {
  // drizzle-kit 0.31 reads `true` as a boolean, and 1.0 reads it as the text `1`.
  if (type === 'boolean' && (fallback === true || fallback === '1')) return 'true';
  if (type === 'boolean' && (fallback === false || fallback === '0')) return 'false';
  return expressionSource(String(fallback));
}

export function expressionSource(sql: string): string {
  return `sql\`${sql.replace(/[\\`]|\$\{/g, '\\$&')}\``;
}

/** The imports that the tables need. They are namespaces, because a table may well be called `document`. */
export function importsFor(tables: string, adapter: string): string {
  const modules = Object.entries({ sheaf: adapter, sqlite: 'drizzle-orm/sqlite-core' });
  return modules
    .filter(([name]) => tables.includes(`: ${name}.`))
    .map(([name, module]) => `import * as ${name} from "${module}"\n`)
    .join('');
}
