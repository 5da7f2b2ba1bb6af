import { checkPathDepth, type JsonPath, NOWHERE, pathError } from './path.js';
import { JsonContainer, type JsonNode, JsonScalar } from './tree.js';

/**
 * What an edit does at the end of its path. `insert` only adds and `replace` only overwrites; `set` does either;
 * `array_insert` adds an element and moves the later ones along.
 */
export type EditMode = 'insert' | 'replace' | 'set' | 'array_insert';

/** What an edit does to the nodes that it puts in the place of others. Only JSONB has anything to do there. */
export interface Layout {
  replaced(old: JsonNode, replacement: JsonNode): JsonNode;
  edited(old: JsonNode, container: JsonNode): JsonNode;
}

export const TEXT_LAYOUT: Layout = { replaced: (_, node) => node, edited: (_, node) => node };

/** The tree with `value` at the path. Missing parents are made, if the path leads to the start of each. */
export function put(root: JsonNode, path: JsonPath, value: JsonNode, mode: EditMode, layout: Layout): JsonNode {
  const { steps } = path;

  /** Gives `undefined` where the path leads nowhere. */
  const putWithin = (node: JsonNode, depth: number): JsonNode | undefined => {
    const position = path.positionIn(node, depth);
    if (!(node instanceof JsonContainer) || position === NOWHERE) return undefined;
    const step = steps[depth];
    const isLast = depth === steps.length - 1;

    if (position < node.items.length) {
      if (isLast && mode === 'array_insert') {
        if (step.kind === 'field') throw pathError('not an array element', path.text);
        return node.inserting(position, value);
      }
      if (isLast && mode === 'insert') return undefined;
      const old = node.items[position];
      const edited = isLast ? layout.replaced(old, value) : putWithin(old, depth + 1);
      return edited && layout.edited(node, node.with(position, edited));
    }

    if (mode === 'replace') return undefined;
    if (mode === 'array_insert' && step.kind === 'field' && (isLast || !path.text.endsWith(']'))) {
      throw pathError('not an array element', path.text);
    }
    const added = isLast ? value : putWithinNewParent(depth + 1);
    return added && node.inserting(position, added, step.kind === 'field' ? step.label : undefined);
  };

  const putWithinNewParent = (depth: number): JsonNode | undefined => {
    checkPathDepth(depth);
    return putWithin(steps[depth].kind === 'field' ? JsonContainer.EMPTY_OBJECT : JsonContainer.EMPTY_ARRAY, depth);
  };

  if (steps.length === 0) return mode === 'set' || mode === 'replace' ? layout.replaced(root, value) : root;
  return putWithin(root, 0) ?? root;
}

/** The tree without what the path leads to. The path must have a step. */
export function remove(node: JsonNode, path: JsonPath, depth = 0): JsonNode {
  const position = path.positionIn(node, depth);
  if (!(node instanceof JsonContainer) || position === NOWHERE || position === node.items.length) return node;
  if (depth === path.steps.length - 1) return node.without(position);
  const edited = remove(node.items[position], path, depth + 1);
  return edited === node.items[position] ? node : node.with(position, edited);
}

/** The merge patch of RFC 7396. Where a name repeats in the target, the patch applies to the first that is left. */
export function mergePatch(target: JsonNode, patch: JsonNode, layout: Layout): JsonNode {
  if (patch instanceof JsonScalar || patch.labels === undefined) return layout.replaced(target, patch);
  const object = target.type === 'object' ? target : JsonContainer.EMPTY_OBJECT;
  const labels = [...(object.labels ?? [])];
  const items: (JsonNode | undefined)[] = [...object.items];

  // Each name's positions, last first, so that the one to patch is at the end.
  const positionsByName = new Map<string, number[]>();
  const positionsOf = ({ content }: JsonScalar): number[] => {
    const positions = positionsByName.get(content) ?? [];
    positionsByName.set(content, positions);
    return positions;
  };
  for (let position = labels.length - 1; position >= 0; position--) positionsOf(labels[position]).push(position);

  for (const [index, label] of patch.labels.entries()) {
    const change = patch.items[index];
    const positions = positionsOf(label);
    if (positions.length === 0) positions.push(labels.push(label) - 1);
    const position = positions[positions.length - 1];
    items[position] =
      change.type === 'null' ? undefined : mergePatch(items[position] ?? JsonScalar.NULL, change, layout);
    if (change.type === 'null') positions.pop();
  }
  const patched = new JsonContainer(
    items.filter((item) => item !== undefined),
    labels.filter((_, position) => items[position] !== undefined),
  );
  return layout.edited(target, patched);
}
