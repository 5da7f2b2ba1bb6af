import type { FunctionDefinition, TableFunction } from '../definition.js';
import { BUILDING_FUNCTIONS } from './building.js';
import { EDITING_FUNCTIONS } from './editing.js';
import { READING_FUNCTIONS } from './reading.js';
import { WALKING_FUNCTIONS } from './tables.js';

export const JSON_FUNCTIONS: readonly FunctionDefinition[] = [
  ...BUILDING_FUNCTIONS,
  ...READING_FUNCTIONS,
  ...EDITING_FUNCTIONS,
];

export const JSON_TABLE_FUNCTIONS: readonly TableFunction[] = WALKING_FUNCTIONS;
