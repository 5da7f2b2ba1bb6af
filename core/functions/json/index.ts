import { SheafError } from '../../values/error.js';
import type { FunctionDefinition, TableFunction } from '../definition.js';
import { BUILDING_FUNCTIONS } from './building.js';
import { EDITING_FUNCTIONS } from './editing.js';
import { READING_FUNCTIONS } from './reading.js';
import { WALKING_FUNCTIONS } from './tables.js';

const TEXT_FUNCTIONS: readonly FunctionDefinition[] = [
  ...BUILDING_FUNCTIONS,
  ...READING_FUNCTIONS,
  ...EDITING_FUNCTIONS,
];

/** These have a twin in SQLite that returns JSONB. */
const HAS_BINARY_TWIN = /^json(_(array|array_insert|extract|group_\w+|insert|object|patch|remove|replace|set))?$/;

/** What stands in for the binary twin of a function: its name, and a refusal that says what to use. */
function binaryTwin(textName: string): { name: string; help: string; refuse: () => never } {
  const name = textName.replace('json', 'jsonb');
  const advice = `the binary JSON functions are not supported; use ${textName}()`;
  const refuse = (): never => {
    throw new SheafError(`${name}(): ${advice}`);
  };
  return { name, help: `${name}(…): ${advice}`, refuse };
}

export const JSON_FUNCTIONS: readonly FunctionDefinition[] = [
  ...TEXT_FUNCTIONS,
  ...TEXT_FUNCTIONS.filter(({ name }) => HAS_BINARY_TWIN.test(name)).map((definition) => {
    const { name, help, refuse } = binaryTwin(definition.name);
    return { ...definition, name, help, create: refuse };
  }),
];

export const JSON_TABLE_FUNCTIONS: readonly TableFunction[] = [
  ...WALKING_FUNCTIONS,
  ...WALKING_FUNCTIONS.map((definition) => {
    const { name, help, refuse } = binaryTwin(definition.name);
    return { ...definition, name, help, rows: refuse };
  }),
];
