import { TextBuilder } from '../text-builder.js';
import { type JsonNode, JsonScalar, MAX_DEPTH, nestedTooDeep } from './tree.js';

/** Standard JSON with no spaces. */
export function printJson(node: JsonNode): string {
  if (node instanceof JsonScalar) return printScalar(node);
  if (node.minified !== undefined) return node.minified;
  if (node.height > MAX_DEPTH) throw nestedTooDeep();
  const text = new TextBuilder();
  writeMinified(node, text);
  return text.toString();
}

function printScalar({ type, spelling }: JsonScalar): string {
  return type === 'text' ? `"${spelling}"` : spelling;
}

function writeMinified(node: JsonNode, text: TextBuilder): void {
  if (node instanceof JsonScalar || node.minified !== undefined) {
    text.append(printJson(node));
    return;
  }
  const { items, labels } = node;
  text.append(labels === undefined ? '[' : '{');
  for (let i = 0; i < items.length; i++) {
    if (i > 0) text.append(',');
    if (labels !== undefined) text.append(`"${labels[i].spelling}":`);
    writeMinified(items[i], text);
  }
  text.append(labels === undefined ? ']' : '}');
}

/** Standard JSON with a line for each item. */
export function printIndented(root: JsonNode, indent: string): string {
  const text = new TextBuilder();
  const write = (node: JsonNode, depth: number, newline: string): void => {
    if (node instanceof JsonScalar || node.items.length === 0) {
      text.append(printJson(node));
      return;
    }
    if (depth >= MAX_DEPTH) throw nestedTooDeep();
    const { items, labels } = node;
    const indented = newline + indent;
    text.append(labels === undefined ? '[' : '{');
    for (let i = 0; i < items.length; i++) {
      text.append(i > 0 ? `,${indented}` : indented);
      if (labels !== undefined) text.append(`"${labels[i].spelling}": `);
      write(items[i], depth + 1, indented);
    }
    text.append(newline + (labels === undefined ? ']' : '}'));
  };
  write(root, 1, '\n');
  return text.toString();
}
