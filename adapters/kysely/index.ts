export { SheafDialect, type SheafDialectConfig } from './dialect.js';
export { contains, elements, path } from './documents.js';
export { jsonArrayFrom, jsonBuildObject, jsonObjectFrom } from './nested-results.js';
