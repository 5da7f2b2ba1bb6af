import { SheafError } from '../../values/error.js';
import { Document, isArray, type Value } from '../../values/value.js';
import { json5String, stringOf } from './spelling.js';
import { JsonContainer, type JsonNode, type JsonScalar, MAX_DEPTH } from './tree.js';

/** `.name` or `."name"`. */
interface FieldStep {
  readonly kind: 'field';
  readonly written: string;
  readonly name: string;
  /** The label that the field gets if an edit adds it. */
  readonly label: JsonScalar;
}

/** `[2]`, or `[#-2]` to count back from the end. */
interface ElementStep {
  readonly kind: 'element';
  readonly written: string;
  readonly offset: number;
  readonly isFromEnd: boolean;
  readonly isMalformed: boolean;
}

/** The rest of a path, from where it stops making sense. */
interface MalformedStep {
  readonly kind: 'malformed';
  readonly written: string;
}

export type PathStep = FieldStep | ElementStep | MalformedStep;

/** The position of a step that leads nowhere, and where nothing can be added. */
export const NOWHERE = -1;

const ELEMENT = /^\[(?:(\d+)|#(?:-(\d+))?)?(\])?/;

/** A path such as `$.a[2]`. As in SQLite, a malformed step is an error only once a search gets that far. */
export class JsonPath {
  readonly text: string;
  readonly steps: readonly PathStep[];

  private constructor(text: string, steps: string) {
    this.text = text;
    this.steps = parseSteps(steps);
  }

  static parse(text: string): JsonPath {
    if (!text.startsWith('$')) throw pathError('bad JSON path', text);
    return new JsonPath(text, text.slice(1));
  }

  /** The right operand of `->` and `->>`, which may also be a bare name, position or subscript. */
  static parseOperand(text: string, isInteger: boolean): JsonPath {
    if (text.startsWith('$')) return JsonPath.parse(text);
    if (isInteger) return new JsonPath(text, text.startsWith('-') ? `[#${text}]` : `[${text}]`);
    if (/^\w*$/.test(text)) return new JsonPath(text, `.${text}`);
    return new JsonPath(text, /^\[.+\]$/s.test(text) ? text : `."${text}"`);
  }

  find(root: JsonNode): JsonNode | undefined {
    let node = root;
    for (let depth = 0; depth < this.steps.length; depth++) {
      const position = this.positionIn(node, depth);
      if (!(node instanceof JsonContainer) || position === NOWHERE || position === node.items.length) return undefined;
      node = node.items[position];
    }
    return node;
  }

  /** Like `find`, in an array or document. */
  findInValue(root: Value): Value | undefined {
    let value: Value | undefined = root;
    for (let depth = 0; depth < this.steps.length && value !== undefined; depth++) {
      const step = this.#step(depth);
      if (step.kind === 'field') value = value instanceof Document ? value.get(step.name) : undefined;
      else value = isArray(value) ? value[this.#elementPosition(step, value.length)] : undefined;
    }
    return value;
  }

  /** Which of the node's items the step at `depth` leads to. One past the last means that an edit may add it there. */
  positionIn(node: JsonNode, depth: number): number {
    const step = this.#step(depth);
    if (!(node instanceof JsonContainer)) return NOWHERE;
    const { items, labels } = node;
    let position = NOWHERE;
    if (step.kind === 'element') {
      if (labels === undefined) position = this.#elementPosition(step, items.length);
    } else if (labels !== undefined) {
      position = 0;
      while (position < labels.length && labels[position].content !== step.name) position++;
    }
    if (position !== NOWHERE && position < items.length) checkPathDepth(depth + 1);
    return position;
  }

  #step(depth: number): FieldStep | ElementStep {
    const step = this.steps[depth];
    if (step.kind === 'malformed') throw pathError('bad JSON path', this.text);
    return step;
  }

  #elementPosition({ offset, isFromEnd, isMalformed }: ElementStep, length: number): number {
    if (isFromEnd && offset > length) return NOWHERE;
    if (isMalformed) throw pathError('bad JSON path', this.text);
    if (isFromEnd) return length - offset;
    return offset > length ? NOWHERE : offset;
  }
}

export function pathError(problem: string, path: string): SheafError {
  return new SheafError(`${problem}: '${path.replaceAll("'", "''")}'`);
}

export function checkPathDepth(depth: number): void {
  if (depth >= MAX_DEPTH) throw new SheafError('JSON path too deep');
}

/** No search takes more than `MAX_DEPTH` steps, so one beyond those is enough to stand for the rest. */
function parseSteps(text: string): PathStep[] {
  const steps: PathStep[] = [];
  for (let rest = text; rest !== '' && steps.length <= MAX_DEPTH; ) {
    const step = parseElement(rest) ?? parseField(rest) ?? { kind: 'malformed', written: rest };
    steps.push(step);
    rest = rest.slice(step.written.length);
  }
  return steps;
}

function parseElement(text: string): ElementStep | undefined {
  const match = ELEMENT.exec(text);
  if (match === null) return undefined;
  const [written, forward, back, closer] = match;
  const isFromEnd = written[1] === '#';
  const isMalformed = closer === undefined || written === '[]';
  const offset = Number(forward ?? back ?? 0);
  return { kind: 'element', written: isMalformed ? text : written, offset, isFromEnd, isMalformed };
}

function parseField(text: string): FieldStep | undefined {
  if (!text.startsWith('."')) {
    const written = /^\.[^.[]+/.exec(text)?.[0];
    if (written === undefined) return undefined;
    return { kind: 'field', written, name: written.slice(1), label: stringOf(written.slice(1)) };
  }
  let end = 2;
  while (end < text.length && text[end] !== '"') end += text[end] === '\\' ? 2 : 1;
  if (end >= text.length) return undefined;
  const quoted = text.slice(2, end);
  const label = quoted.includes('\\') ? json5String(quoted).inForm({ textType: 'json5 text' }) : stringOf(quoted);
  return { kind: 'field', written: text.slice(0, end + 1), name: label.content, label };
}
