import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseSync } from 'rolldown/utils';

function parse(file: string) {
  const text = readFileSync(file, 'utf8');
  return { text, statements: parseSync(file, text).program.body };
}

const fileOf = (from: string, specifier: string) => join(dirname(from), specifier.replace(/\.(c?)js$/, '.d.$1ts'));

/** The declarations of a name, with the file that has them. There are none for a global, or another package's name. */
function find(file: string, name: string) {
  const { text, statements } = parse(file);
  for (const { source, specifiers = [] } of statements) {
    const link = specifiers.find((each) => (each.exported ?? each.local).name === name);
    if (link && source?.value.startsWith('.'))
      return find(fileOf(file, source.value), (link.imported ?? link.local).name);
  }
  const nodes = statements
    .map((statement) => statement.declaration ?? statement)
    .filter((node) => (node.declarations?.[0] ?? node).id?.name === name);
  return { file, name, text, nodes };
}

function exportsOf({ type, declaration, specifiers, exportKind }): { name: string; isValue: boolean }[] {
  if (type === 'ImportDeclaration') return [];
  if (declaration) return declaration.declarations.map(({ id }) => ({ name: id.name, isValue: true }));
  return specifiers.map((each) => ({
    name: each.exported.name ?? each.exported.value,
    isValue: exportKind !== 'type' && each.exportKind !== 'type',
  }));
}

function typesNamedIn(node): string[] {
  if (typeof node !== 'object' || node === null) return [];
  const own = node.type === 'TSInterfaceHeritage' ? node.expression.name : node.typeName?.name;
  return [...(own ? [own] : []), ...Object.values(node).flatMap(typesNamedIn)];
}

/**
 * The declarations of what each entry point exports, without comments, and of the unexported types that those name.
 * A class that is exported only as a type has no constructor, since users cannot call it.
 */
export function declaredApi(entries: Record<string, string>): string {
  const shown = new Set<string>();
  const named: ReturnType<typeof find>[] = [];

  function show({ file, name, text, nodes }: ReturnType<typeof find>, isValue: boolean): string[] {
    if (shown.has(`${file} ${name}`)) return [];
    shown.add(`${file} ${name}`);
    return nodes.map((node) => {
      let declaration = text.slice(node.start, node.end);
      const hidden = !isValue && node.body?.body?.find(({ kind }) => kind === 'constructor');
      if (hidden) {
        declaration = declaration.replace(text.slice(hidden.start, hidden.end), '');
        node.body.body = node.body.body.filter((member) => member !== hidden);
      }
      named.push(...typesNamedIn(node).map((each) => find(file, each)));
      return declaration.replace(/\/\*\*.*?\*\/|#private;|^declare /gs, '').replace(/\n *(?=\n)/g, '');
    });
  }

  const lines = Object.entries(entries).flatMap(([entry, file]) => {
    const exported = parse(file).statements.flatMap(exportsOf);
    exported.sort((a, b) => (a.name < b.name ? -1 : 1));
    const names = (isValue) => exported.flatMap((each) => (each.isValue === isValue ? each.name : [])).join(', ');
    const declarations = exported.flatMap(({ name, isValue }) => show(find(file, name), isValue));
    return [`\n## ${entry}\n\nvalues: ${names(true)}\ntypes: ${names(false)}\n`, ...declarations];
  });
  lines.push('\n## Named by those, and not exported\n');
  for (const each of named) lines.push(...show(each, false));
  return `${lines.join('\n').trim()}\n`;
}
