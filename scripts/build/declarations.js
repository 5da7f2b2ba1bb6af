// Gives the declarations the layout of the JavaScript. TypeScript tells classes apart by the file that declares them, so
// the engine's are declared once, in `.d.cts` files, and a wrapper's `.d.ts` file exports those.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isForPeer, WHOLE_MODULE, WRAPPED } from './entry-points.js';

const WHOLE_MODULE_EXPORT = new RegExp(`(\\w+) as '${WHOLE_MODULE}'.* from ('.*')`);

/** TypeScript before 5.6 cannot read an export whose name is a string. */
const withoutWholeModule = (text) => text.replace(new RegExp(`, \\w+ as '${WHOLE_MODULE}'`), '');

export function arrangeDeclarations() {
  const files = readdirSync('dist', { recursive: true }).map((file) => file.replaceAll('\\', '/'));
  for (const file of files.filter((each) => each.endsWith('.d.ts') && !/^(bench|cli)\//.test(each))) {
    const name = file.slice(0, -'.d.ts'.length);
    const text = readFileSync(`dist/${file}`, 'utf8').replace(/(?<=(?:from |import[ (])['"]\.[^'"]*)\.js/g, '.cjs');
    const [, whole, source] = WHOLE_MODULE_EXPORT.exec(text) ?? [];
    writeFileSync(`dist/${name}.d.cts`, whole ? `import { ${whole} } from ${source};\nexport = ${whole};\n` : text);
    if (WRAPPED.includes(name) && name.endsWith('/index')) writeFileSync(`dist/${file}`, withoutWholeModule(text));
    else if (!isForPeer(name)) rmSync(`dist/${file}`);
  }
}
