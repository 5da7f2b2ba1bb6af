// Makes one program of a page's examples, which fails unless it gives the results that they show.
import { parseSync } from 'rolldown/utils';
import { inPlace } from './examples.js';

const ASSERT = "'node:assert/strict'";
const SHOWN_VALUE = /^(?:[[{'\d]|-\d|(?:true|false|null|undefined)$)/;
const SHOWN_ERROR = /^throws (\w+)$/;
/** At the end of a statement's last line, or alone on the next. */
const FOLLOWING_COMMENT = /^ *\n? *\/\/ (.*)/;

/**
 * The TypeScript source of the program, which loads packages by `import` or, if `format` is `cjs`, by `require`. Each
 * example is a block inside the one before, so it sees the earlier names and may declare them again.
 */
export function programOf(examples, { format = 'esm', awaitsAtTopLevel = format === 'esm' } = {}) {
  const imports = new Set([format === 'esm' ? `import assert from ${ASSERT};` : `const assert = require(${ASSERT});`]);
  const take = (node, code) => {
    const text = code.slice(node.start, node.end);
    if (node.type === 'ExpressionStatement') return withCheck(node, code);
    if (node.type === 'ExportNamedDeclaration') return text.replace('export ', '');
    if (node.type !== 'ImportDeclaration') return text;
    for (const line of importsOf(node, code, format)) imports.add(line);
    return text.replace(/.+/g, '');
  };
  const blocks = examples.map((example) => ({ ...example, code: mapStatements(example, take) }));
  const body = `${inPlace(blocks, '{')}\n${'}'.repeat(blocks.length)}`;
  const head = [...imports].join(' ');
  if (awaitsAtTopLevel) return `${head} ${body}`;
  // A program that waits for ever ends quietly, so it counts as failed until it reaches its end.
  return `${head} process.exitCode = 1; (async () => {${body} process.exitCode = 0; })();`;
}

function mapStatements({ code, line }, change) {
  const { program, errors } = parseSync('example.ts', code, { sourceType: 'module' });
  if (errors.length > 0) throw new SyntaxError(`the example at line ${line}: ${errors[0].message}`);
  let result = '';
  let end = 0;
  for (const node of program.body) {
    result += code.slice(end, node.start) + change(node, code);
    end = node.end;
  }
  return result + code.slice(end);
}

/** One for each name, so that the examples may repeat them. */
function importsOf({ source, specifiers }, code, format) {
  return specifiers.flatMap(({ type, start, end, importKind }) => {
    const name = code.slice(start, end);
    const binding = type === 'ImportSpecifier' ? `{ ${name} }` : name;
    if (format === 'esm' || importKind === 'type') return `import ${binding} from ${source.raw};`;
    return `const ${binding.replace(' as ', ': ')} = require(${source.raw});`;
  });
}

function withCheck({ expression, start, end }, code) {
  const textOf = (node) => code.slice(node.start, node.end);
  const shown = FOLLOWING_COMMENT.exec(code.slice(end))?.[1] ?? '';
  const error = SHOWN_ERROR.exec(shown);
  if (error) return `await assert.rejects(async () => ${textOf(expression)}, { code: '${error[1]}' });`;
  if (!SHOWN_VALUE.test(shown)) return code.slice(start, end);
  const isLogged = expression.type === 'CallExpression' && textOf(expression.callee) === 'console.log';
  return `assert.deepEqual(${textOf(isLogged ? expression.arguments[0] : expression)}, ${shown});`;
}
