import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { settingsFor } from '../../core/database/options.js';
import { openStore } from '../../core/database/serialization.js';
import { Session } from '../../core/database/session.js';
import type { OpeningOptions } from './api.js';
import { booleanOption, functionOption, requireOptions } from './arguments.js';
import { ConnectionState } from './connection-state.js';
import { translated } from './sqlite-error.js';

const MAX_TIMEOUT = 0x7fff_ffff;

export function isInMemory(filename: string): boolean {
  return ['', ':memory:'].includes(filename.trim());
}

/** Checks the constructor's options as better-sqlite3 does, and opens a file or a serialized database. */
export function open(source: string | Buffer, options: OpeningOptions): ConnectionState {
  requireOptions(options, 'second');
  if ('readOnly' in options) throw new TypeError('Misspelled option "readOnly" should be "readonly"');
  if ('memory' in options)
    throw new TypeError('Option "memory" was removed in v7.0.0 (use ":memory:" filename instead)');
  const readonly = booleanOption(options, 'readonly');
  const fileMustExist = booleanOption(options, 'fileMustExist');
  const trimmed = typeof source === 'string' ? source.trim() : source;
  if (readonly && typeof trimmed === 'string' && isInMemory(trimmed))
    throw new TypeError('In-memory/temporary databases cannot be readonly');
  const timeout = timeoutOf(options);
  const log = functionOption(options, 'verbose');
  if (!['string', 'object', 'undefined'].includes(typeof options.nativeBinding))
    throw new TypeError('Expected the "nativeBinding" option to be a string or addon object');
  if (typeof trimmed === 'string' && !isInMemory(trimmed) && !existsSync(dirname(trimmed)))
    throw new TypeError('Cannot open database because the directory does not exist');

  const { cacheBytes, workBytes, statementTimeout, statementBytes, fileAccess } = options;
  let session: Session | undefined;
  try {
    const settings = settingsFor({ timeout, cacheBytes, workBytes, statementTimeout, statementBytes, fileAccess });
    const shared = openStore(trimmed, { readonly, fileMustExist, cacheBytes });
    session = new Session(shared, { ...settings, sqliteTypes: true }, readonly);
    session.open();
    return new ConnectionState(session, log);
  } catch (thrown) {
    session?.close();
    throw translated(thrown);
  }
}

function timeoutOf(options: OpeningOptions): number | undefined {
  if (!('timeout' in options)) return undefined;
  const { timeout = Number.NaN } = options;
  if (!Number.isInteger(timeout) || timeout < 0)
    throw new TypeError('Expected the "timeout" option to be a positive integer');
  if (timeout > MAX_TIMEOUT) throw new RangeError(`Option "timeout" cannot be greater than ${MAX_TIMEOUT}`);
  return timeout;
}
