export type { Edits } from '../edits.js';
export { SheafDialect, type SheafDialectConfig } from './dialect.js';
export { contains, elements, matches, path, rowDocument } from './documents.js';
export { assign, forEach, mergeRow, unset } from './edits.js';
export { every, mapElements, some, unnest } from './iteration.js';
export { jsonArrayFrom, jsonBuildObject, jsonObjectFrom } from './nested-results.js';
