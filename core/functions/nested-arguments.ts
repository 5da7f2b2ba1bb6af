import { describeValue } from '../values/convert.js';
import { SheafError } from '../values/error.js';
import { checkValueLength } from '../values/limits.js';
import { Document, isArray, type Value, weigh } from '../values/value.js';

// What the array and document functions ask of their arguments. Unlike SQLite's functions, they convert nothing.

export function wrongArgument(functionName: string, wanted: string, found: Value): SheafError {
  return new SheafError(`${functionName}() expects ${wanted}, but got ${describeValue(found)}`, 'SQLITE_MISMATCH');
}

export function expectArray(functionName: string, value: Value): readonly Value[] {
  if (isArray(value)) return value;
  throw wrongArgument(functionName, 'an array', value);
}

export function expectDocument(functionName: string, value: Value): Document {
  if (value instanceof Document) return value;
  throw wrongArgument(functionName, 'a document', value);
}

export function expectFieldName(functionName: string, value: Value): string {
  if (typeof value === 'string') return value;
  throw wrongArgument(functionName, 'text as a field name', value);
}

/**
 * Refuses to combine values that are too large together. It counts them at every depth: an array that is appended to
 * itself shares its memory, but takes twice as long to walk each time.
 */
export function checkCombinedSize(parts: readonly Value[]): void {
  let weight = 0;
  for (const part of parts) {
    weight += weigh(part);
    checkValueLength(weight);
  }
}
