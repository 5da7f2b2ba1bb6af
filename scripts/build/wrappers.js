// The ES modules through which `import` reaches the CommonJS bundle.
import { writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { WHOLE_MODULE, WRAPPED } from './entry-points.js';

export function writeWrappers(chunks) {
  for (const name of WRAPPED) {
    const { exports } = chunks.find(({ fileName }) => fileName === `${name}.cjs`);
    const wrap = exports.includes(WHOLE_MODULE) ? wrapWholeModule : wrapExports;
    writeFileSync(`dist/${name}.js`, wrap(`./${basename(name)}.cjs`, exports));
  }
}

/** Node and the bundlers disagree on what the default export of CommonJS is, so ours is taken by its other name. */
function wrapExports(target, names) {
  const list = names.map((name) => (name === 'default' ? 'Database as default' : name));
  return `export { ${list.join(', ')} } from '${target}';\n`;
}

function wrapWholeModule(target, names) {
  const properties = names.filter((name) => name !== 'default' && name !== WHOLE_MODULE);
  return `import whole from '${target}';\n\nexport default whole;\nexport const { ${properties.join(', ')} } = whole;\n`;
}
