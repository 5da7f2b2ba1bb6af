import { toText } from '../../values/convert.js';
import { SheafError } from '../../values/error.js';
import { checkValueLength } from '../../values/limits.js';
import { Timestamp } from '../../values/timestamp.js';
import { Document, isNested, type Value } from '../../values/value.js';
import { textBeforeNul } from '../characters.js';
import type { AggregateFunction, JsonFunction } from '../definition.js';
import { type Accumulator, type FunctionDefinition, type JsonArgument, JsonText } from '../definition.js';
import { TextBuilder } from '../text-builder.js';
import { asBinaryResult, encode, type PresentArgument, plain, readInput } from './arguments.js';
import { toBinary } from './binary-writer.js';
import { ANY_COUNT, jsonFunction } from './define.js';
import { escapeText } from './spelling.js';
import { itemValue } from './values.js';

// The functions that make JSON of SQL values. They write text directly, and never need a tree.

function jsonArray(...elements: JsonArgument[]): JsonText {
  let text = '[';
  for (let i = 0; i < elements.length; i++) {
    text = i === 0 ? text + encode(elements[i]) : `${text},${encode(elements[i])}`;
    checkValueLength(text.length);
  }
  return new JsonText(`${text}]`, (keepsTypes) => elements.map((element) => itemValue(element, keepsTypes)));
}

/** Labels are nearly always constants, so a call site remembers the text that goes before each value. */
function objectBuilder(): (...args: JsonArgument[]) => JsonText {
  const labels: JsonArgument[] = [];
  const prefixes: string[] = [];
  return (...args) => {
    if (args.length % 2 !== 0) throw new SheafError('json_object() requires an even number of arguments');
    for (let field = 0; 2 * field < args.length; field++) {
      const label = args[2 * field];
      if (labels[field] === label) continue;
      prefixes[field] = [field === 0 ? '{"' : ',"', escapeText(labelText(plain(label))), '":'].join('');
      labels[field] = label;
    }
    let text = '';
    for (let field = 0; 2 * field < args.length; field++) {
      const value = encode(args[2 * field + 1]);
      checkValueLength(text.length + prefixes[field].length + value.length);
      text = text + prefixes[field] + value;
    }
    return new JsonText(args.length === 0 ? '{}' : `${text}}`, (keepsTypes) => documentOfPairs(args, keepsTypes));
  };
}

function documentOfPairs(args: readonly JsonArgument[], keepsTypes: boolean): Document {
  const fields: [string, Value][] = [];
  for (let i = 0; i < args.length; i += 2) fields.push([labelText(plain(args[i])), itemValue(args[i + 1], keepsTypes)]);
  return Document.of(fields);
}

function labelText(label: Value): string {
  if (typeof label === 'string' || label instanceof Timestamp || isNested(label)) return toText(label);
  throw new SheafError('json_object() labels must be TEXT');
}

/** The items of an array or object, with commas between them. */
class ItemList extends TextBuilder {
  #count = 0;

  add(item: string): void {
    if (this.#count++ > 0) this.append(',');
    this.append(item);
  }

  removeFirst(item: string): void {
    this.#count--;
    this.dropStart(item.length + ','.length);
  }
}

class GroupArray implements Accumulator<JsonArgument> {
  readonly #elements = new ItemList();

  step(value: JsonArgument): void {
    this.#elements.add(encode(value));
  }

  inverse(value: JsonArgument): void {
    this.#elements.removeFirst(encode(value));
  }

  result(): Value {
    return `[${this.#elements.toString()}]`;
  }
}

/** A row whose label is NULL is left out. */
class GroupObject implements Accumulator<JsonArgument> {
  readonly #fields = new ItemList();

  step(label: JsonArgument, value: JsonArgument): void {
    if (label !== null) this.#fields.add(encodeField(label, value));
  }

  inverse(label: JsonArgument, value: JsonArgument): void {
    if (label !== null) this.#fields.removeFirst(encodeField(label, value));
  }

  result(): Value {
    return `{${this.#fields.toString()}}`;
  }
}

class GroupArrayValue implements Accumulator<JsonArgument> {
  readonly #elements: Value[] = [];

  step(value: JsonArgument): void {
    this.#elements.push(itemValue(value, false));
  }

  result(): Value {
    return [...this.#elements];
  }
}

class GroupObjectValue implements Accumulator<JsonArgument> {
  readonly #fields: [string, Value][] = [];

  step(label: JsonArgument, value: JsonArgument): void {
    if (label !== null) this.#fields.push([textBeforeNul(plain(label)), itemValue(value, false)]);
  }

  result(): Value {
    return Document.of(this.#fields);
  }
}

function jsonAggregate(
  name: string,
  count: number,
  help: string,
  asText: new () => Accumulator<JsonArgument>,
  asValue: new () => Accumulator<JsonArgument>,
): AggregateFunction {
  const common = { kind: 'aggregate', name, arity: [count, count], help, json: true } as const;
  return { ...common, create: () => () => new asText(), asValue: { ...common, create: () => () => new asValue() } };
}

function encodeField(label: PresentArgument, value: JsonArgument): string {
  return `"${escapeText(textBeforeNul(plain(label)))}":${encode(value)}`;
}

/** The function that gives the same JSON as JSONB. As in SQLite, that is made from the text. */
function binaryTwin(definition: JsonFunction | AggregateFunction): FunctionDefinition {
  const name = definition.name.replace('json', 'jsonb');
  const described = { name, arity: definition.arity, help: `${definition.help.replace('json', 'jsonb')}, as JSONB` };
  if (definition.kind === 'json') {
    const create: JsonFunction['create'] = (site) => {
      const build = definition.create(site);
      return (...args) => asBinaryResult(build(...args));
    };
    return { kind: 'json', ...described, create };
  }
  const Group = name === 'jsonb_group_array' ? GroupArray : GroupObject;
  return { kind: 'aggregate', ...described, json: true, create: () => () => new BinaryGroup(new Group()) };
}

class BinaryGroup implements Accumulator<JsonArgument> {
  readonly #text: Required<Pick<Accumulator<JsonArgument>, 'step' | 'inverse' | 'result'>>;

  constructor(text: GroupArray | GroupObject) {
    this.#text = text;
  }

  step(...args: JsonArgument[]): void {
    this.#text.step(...args);
  }

  inverse(...args: JsonArgument[]): void {
    this.#text.inverse(...args);
  }

  result(): Value {
    return toBinary(readInput(this.#text.result() ?? ''));
  }
}

const TEXT_BUILDERS: readonly (JsonFunction | AggregateFunction)[] = [
  jsonFunction('json_array', ANY_COUNT, 'json_array(value, …): a JSON array of the values', () => jsonArray),
  jsonFunction('json_object', ANY_COUNT, 'json_object(label, value, …): a JSON object of the pairs', objectBuilder),
  jsonFunction(
    'json_quote',
    [1, 1],
    'json_quote(value): the value as JSON',
    () => (value) => new JsonText(encode(value), (keepsTypes) => itemValue(value, keepsTypes)),
  ),
  jsonAggregate(
    'json_group_array',
    1,
    'json_group_array(value): a JSON array of the values of a group',
    GroupArray,
    GroupArrayValue,
  ),
  jsonAggregate(
    'json_group_object',
    2,
    'json_group_object(label, value): a JSON object of the pairs of a group',
    GroupObject,
    GroupObjectValue,
  ),
];

export const BUILDING_FUNCTIONS: readonly FunctionDefinition[] = [
  ...TEXT_BUILDERS,
  ...TEXT_BUILDERS.filter(({ name }) => name !== 'json_quote').map(binaryTwin),
];
