import { SheafError } from '../../values/error.js';
import { type JsonArgument, type JsonFunction, JsonText } from '../definition.js';
import type { PresentArgument } from './arguments.js';
import { embed, inputReader, pathReader } from './arguments.js';
import { ANY_COUNT, jsonFunction } from './define.js';
import { type EditMode, mergePatch, put, remove } from './edit.js';
import { printJson } from './printer.js';
import type { JsonNode } from './tree.js';
import { inputValue, itemValue, treeOfValue, valueOfTree } from './values.js';

type Call = (...args: JsonArgument[]) => JsonArgument;

/** How an edit reads its arguments as trees: from their text, or from their values. */
interface TreeReader {
  input(argument: PresentArgument): JsonNode;
  item(argument: JsonArgument): JsonNode;
}

function fromValues(keepsTypes: boolean): TreeReader {
  return {
    input: (argument) => treeOfValue(inputValue(argument, keepsTypes)),
    item: (argument) => treeOfValue(itemValue(argument, keepsTypes)),
  };
}

/** One call site of a function that edits its first argument. The edit gives `undefined` for NULL. */
function editor(edit: (root: JsonNode, args: JsonArgument[], reader: TreeReader) => JsonNode | undefined): Call {
  const readRoot = inputReader();
  const fromText: TreeReader = { input: inputReader(), item: embed };
  return (input = null, ...args) => {
    const edited = input === null ? undefined : edit(readRoot(input), args, fromText);
    if (input === null || edited === undefined) return null;
    return new JsonText(printJson(edited), (keepsTypes) => {
      const reader = fromValues(keepsTypes);
      return valueOfTree(edit(reader.input(input), args, reader) ?? edited);
    });
  };
}

/** A pair whose path is NULL is skipped. */
function putFunction(mode: EditMode, effect: string): JsonFunction {
  const name = `json_${mode}`;
  return jsonFunction(name, ANY_COUNT, `${name}(json, path, value, …): ${effect}`, ({ argumentCount }) => {
    if (argumentCount > 0 && argumentCount % 2 === 0) {
      return () => {
        throw new SheafError(`${name}() needs an odd number of arguments`);
      };
    }
    const readPath = pathReader();
    return editor((input, pairs, reader) => {
      let root = input;
      for (let i = 0; i < pairs.length; i += 2) {
        const path = pairs[i];
        if (path !== null) root = put(root, readPath(path, i / 2), reader.item(pairs[i + 1]), mode);
      }
      return root;
    });
  });
}

/** A NULL path, or the removal of the root, makes the result NULL. */
function remover(): Call {
  const readPath = pathReader();
  return editor((input, paths) => {
    let root = input;
    for (const [place, argument] of paths.entries()) {
      const path = argument === null ? undefined : readPath(argument, place);
      if (path === undefined || path.steps.length === 0) return undefined;
      root = remove(root, path);
    }
    return root;
  });
}

function patcher(): Call {
  return editor((target, [patch], reader) => (patch === null ? undefined : mergePatch(target, reader.input(patch))));
}

export const EDITING_FUNCTIONS: readonly JsonFunction[] = [
  putFunction('insert', 'with each value added, unless something is at its path'),
  putFunction('replace', 'with each value in place of what is at its path'),
  putFunction('set', 'with each value at its path, added or in place of what is there'),
  putFunction('array_insert', 'with each value put into an array, before the element at its path'),
  jsonFunction('json_remove', ANY_COUNT, 'json_remove(json, path, …): without what is at the paths', remover),
  jsonFunction('json_patch', [2, 2], 'json_patch(json, patch): with an RFC 7396 merge patch applied', patcher),
];
