import { SheafError } from '../../values/error.js';
import { type JsonArgument, type JsonFunction, JsonText } from '../definition.js';
import { embed, inputReader, pathReader } from './arguments.js';
import { ANY_COUNT, jsonFunction } from './define.js';
import { type EditMode, mergePatch, put, remove } from './edit.js';
import { printJson } from './printer.js';

type Call = (...args: JsonArgument[]) => JsonArgument;

/** A pair whose path is NULL is skipped. */
function putFunction(mode: EditMode, effect: string): JsonFunction {
  const name = `json_${mode}`;
  return jsonFunction(name, ANY_COUNT, `${name}(json, path, value, …): ${effect}`, () => {
    const read = inputReader();
    const readPath = pathReader();
    return (input = null, ...pairs) => {
      if (pairs.length % 2 !== 0) throw new SheafError(`${name}() needs an odd number of arguments`);
      if (input === null) return null;
      let root = read(input);
      for (let i = 0; i < pairs.length; i += 2) {
        const path = pairs[i];
        if (path !== null) root = put(root, readPath(path, i / 2), embed(pairs[i + 1]), mode);
      }
      return new JsonText(printJson(root));
    };
  });
}

/** A NULL path, or the removal of the root, makes the result NULL. */
function remover(): Call {
  const read = inputReader();
  const readPath = pathReader();
  return (input = null, ...paths) => {
    if (input === null) return null;
    let root = read(input);
    for (const [place, argument] of paths.entries()) {
      const path = argument === null ? undefined : readPath(argument, place);
      if (path === undefined || path.steps.length === 0) return null;
      root = remove(root, path);
    }
    return new JsonText(printJson(root));
  };
}

function patcher(): Call {
  const readTarget = inputReader();
  const readPatch = inputReader();
  return (input, patch) => {
    if (input === null) return null;
    const target = readTarget(input);
    return patch === null ? null : new JsonText(printJson(mergePatch(target, readPatch(patch))));
  };
}

export const EDITING_FUNCTIONS: readonly JsonFunction[] = [
  putFunction('insert', 'with each value added, unless something is at its path'),
  putFunction('replace', 'with each value in place of what is at its path'),
  putFunction('set', 'with each value at its path, added or in place of what is there'),
  putFunction('array_insert', 'with each value put into an array, before the element at its path'),
  jsonFunction('json_remove', ANY_COUNT, 'json_remove(json, path, …): without what is at the paths', remover),
  jsonFunction('json_patch', [2, 2], 'json_patch(json, patch): with an RFC 7396 merge patch applied', patcher),
];
