import { checkDocumentDepth } from './limits.js';
import { depthOf, formatPath, readStep, removePath, writePath } from './path.js';
import type { Value } from './value.js';
import { isArray } from './value.js';

/** A value to put at a path. Without a value, what is there is removed. */
export interface PathEdit {
  readonly path: readonly (string | number)[];
  readonly value: Value | undefined;
}

/**
 * A copy of `root` with many edits made at once, as `SET lines[*].n = 0` needs. Making them one by one would copy the array
 * for each of its elements. The paths must be of one length and in order, and may part from one another only at positions that
 * their arrays have. Those are the positions before any removal. `label` names the root in errors.
 */
export function editPaths(root: Value, edits: readonly PathEdit[], label: string, depth = 0): Value {
  if (edits.length === 0) return root;
  const [{ path, value }] = edits;
  if (edits.length === 1) {
    const rest = path.slice(depth);
    if (value === undefined) return removePath(root, rest);
    checkDocumentDepth(path.length + depthOf(value));
    return writePath(root, rest, value, formatPath(label, path.slice(0, depth)));
  }
  const step = path[depth];
  if (!isArray(root) || step === edits[edits.length - 1].path[depth]) {
    const edited = editPaths(readStep(root, step), edits, label, depth + 1);
    return writePath(root, [step], edited, label);
  }
  const elements: (Value | undefined)[] = root.slice();
  for (let start = 0, end = 0; start < edits.length; start = end) {
    const position = Number(edits[start].path[depth]);
    while (end < edits.length && edits[end].path[depth] === position) end++;
    const isRemoved = value === undefined && depth === path.length - 1;
    elements[position] = isRemoved ? undefined : editPaths(root[position], edits.slice(start, end), label, depth + 1);
  }
  return elements.filter((element) => element !== undefined);
}
