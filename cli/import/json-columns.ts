import { familyOf } from '../declared-type.js';
import { CommandError } from '../failure.js';
import { lowerCase } from '../names.js';
import type { Column, Table } from '../schema.js';
import { readBase64, readHex, readMarkedHex } from './blob-text.js';
import { readExpandedYear } from './csv-readings.js';
import type { ImportFlags } from './flags.js';
import { type JsonObject, timestampOf } from './json-tree.js';

const EXPANDED_YEAR = /"[+-]\d{6}-/;

/** Fits rows of JSON to the declared columns that cannot take them as they are, so that an export can be imported. */
export class DeclaredColumns {
  /** The generated columns that some row had a field for. */
  readonly leftOut = new Set<string>();
  readonly #columns: ReadonlyMap<string, Column>;
  readonly #flags: ImportFlags;
  readonly #changesEveryRow: boolean;

  constructor({ columns }: Table, flags: ImportFlags) {
    const kept = flags.text?.map(lowerCase) ?? [];
    const fitted = columns.filter(({ name }) => !kept.includes(lowerCase(name)));
    this.#columns = new Map(fitted.map((column) => [lowerCase(column.name), column]));
    this.#flags = flags;
    this.#changesEveryRow = fitted.some(({ type, isGenerated }) => isGenerated || familyOf(type) === 'blob');
  }

  mayChange(json: string): boolean {
    return this.#changesEveryRow || (this.#columns.size > 0 && EXPANDED_YEAR.test(json));
  }

  fit(row: JsonObject): void {
    for (const [name, value] of row) {
      const column = this.#columns.get(lowerCase(name));
      if (column?.isGenerated) {
        row.delete(name);
        this.leftOut.add(column.name);
      } else if (column !== undefined && typeof value === 'string') {
        const family = familyOf(column.type);
        const date = family === 'timestamp' ? readExpandedYear(value) : undefined;
        if (date !== undefined) row.set(name, timestampOf(date));
        else if (family === 'blob') row.set(name, this.#blobOf(value, column));
      }
    }
  }

  /** JSON's blobs are base64 by custom. Text that is hex as well is refused only when it is too long to be so by chance. */
  #blobOf(text: string, { name }: Column): Buffer {
    const { blobs } = this.#flags;
    const bytes = blobs === 'hex' ? (readHex(text) ?? readMarkedHex(text)) : readBase64(text);
    if (blobs === undefined && text.length >= 16 && /\d/.test(text) && readHex(text) !== undefined) {
      throw new CommandError(`the text for the BLOB column ${name} looks like hex: give --blobs hex or --blobs base64`);
    }
    if (bytes !== undefined) return bytes;
    const advice = `give --blobs to name its encoding, or --text ${name} to store it as text`;
    throw new CommandError(`the text for the BLOB column ${name} is not ${blobs ?? 'base64'}: ${advice}`);
  }
}
