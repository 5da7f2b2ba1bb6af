import { SheafError } from '../../values/error.js';
import { type JsonArgument, type JsonFunction, JsonText } from '../definition.js';
import type { PresentArgument } from './arguments.js';
import { embed, inputReader, pathReader } from './arguments.js';
import { keepingHeader, overwriting, toBinary } from './binary-writer.js';
import type { Prefix } from './define.js';
import { ANY_COUNT, jsonFunction, PREFIXES } from './define.js';
import type { Layout } from './edit.js';
import { type EditMode, mergePatch, put, remove, TEXT_LAYOUT } from './edit.js';
import { printJson } from './printer.js';
import type { JsonNode } from './tree.js';
import { inputValue, itemValue, treeOfValue, valueOfTree } from './values.js';

type Call = (...args: JsonArgument[]) => JsonArgument;

/** How an edit reads its arguments as trees: from their text, or from their values. */
interface TreeReader {
  input(argument: PresentArgument): JsonNode;
  item(argument: JsonArgument): JsonNode;
  readonly layout: Layout;
}

function fromValues(keepsTypes: boolean): TreeReader {
  return {
    input: (argument) => treeOfValue(inputValue(argument, keepsTypes)),
    item: (argument) => treeOfValue(itemValue(argument, keepsTypes)),
    layout: TEXT_LAYOUT,
  };
}

const BINARY_LAYOUT: Layout = { replaced: overwriting, edited: keepingHeader };

/** One call site of a function that edits its first argument. The edit gives `undefined` for NULL. */
function editor(
  prefix: Prefix,
  edit: (root: JsonNode, args: JsonArgument[], reader: TreeReader) => JsonNode | undefined,
): Call {
  const readRoot = inputReader();
  const fromText: TreeReader = {
    input: inputReader(),
    item: embed,
    layout: prefix === 'jsonb' ? BINARY_LAYOUT : TEXT_LAYOUT,
  };
  return (input = null, ...args) => {
    const edited = input === null ? undefined : edit(readRoot(input), args, fromText);
    if (input === null || edited === undefined) return null;
    if (prefix === 'jsonb') return toBinary(edited);
    return new JsonText(printJson(edited), (keepsTypes) => {
      const reader = fromValues(keepsTypes);
      return valueOfTree(edit(reader.input(input), args, reader) ?? edited);
    });
  };
}

/** A pair whose path is NULL is skipped. */
function putFunction(prefix: Prefix, mode: EditMode, effect: string): JsonFunction {
  const name = `${prefix}_${mode}`;
  return jsonFunction(name, ANY_COUNT, `${name}(json, path, value, …): ${effect}`, ({ argumentCount }) => {
    if (argumentCount > 0 && argumentCount % 2 === 0) {
      return () => {
        throw new SheafError(`json_${mode}() needs an odd number of arguments`);
      };
    }
    const readPath = pathReader();
    return editor(prefix, (input, pairs, reader) => {
      let root = input;
      for (let i = 0; i < pairs.length; i += 2) {
        const path = pairs[i];
        if (path !== null) root = put(root, readPath(path, i / 2), reader.item(pairs[i + 1]), mode, reader.layout);
      }
      return root;
    });
  });
}

/** A NULL path, or the removal of the root, makes the result NULL. */
function remover(prefix: Prefix): Call {
  const readPath = pathReader();
  return editor(prefix, (input, paths) => {
    let root = input;
    for (const [place, argument] of paths.entries()) {
      const path = argument === null ? undefined : readPath(argument, place);
      if (path === undefined || path.steps.length === 0) return undefined;
      root = remove(root, path);
    }
    return root;
  });
}

function patcher(prefix: Prefix): Call {
  return editor(prefix, (target, [patch], reader) =>
    patch === null ? undefined : mergePatch(target, reader.input(patch), reader.layout),
  );
}

export const EDITING_FUNCTIONS: readonly JsonFunction[] = PREFIXES.flatMap((prefix) => [
  putFunction(prefix, 'insert', 'with each value added, unless something is at its path'),
  putFunction(prefix, 'replace', 'with each value in place of what is at its path'),
  putFunction(prefix, 'set', 'with each value at its path, added or in place of what is there'),
  putFunction(prefix, 'array_insert', 'with each value put into an array, before the element at its path'),
  jsonFunction(`${prefix}_remove`, ANY_COUNT, `${prefix}_remove(json, path, …): without what is at the paths`, () =>
    remover(prefix),
  ),
  jsonFunction(`${prefix}_patch`, [2, 2], `${prefix}_patch(json, patch): with an RFC 7396 merge patch applied`, () =>
    patcher(prefix),
  ),
]);
