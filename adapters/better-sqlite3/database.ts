import { type DatabaseOptions, Database as Engine, SheafError } from '../../core/index.js';

/** Opens a database that has only SQLite's five types. It may be called with or without `new`. */
export function Database(filename?: string, options?: DatabaseOptions): Engine {
  return new Engine(filename, { ...options, types: 'sqlite' });
}
Database.SqliteError = SheafError;
