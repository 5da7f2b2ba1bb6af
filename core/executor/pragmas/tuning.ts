import { statSync } from 'node:fs';
import { SheafError } from '../../values/error.js';
import type { Value } from '../../values/value.js';
import { NOTHING_TO_DO } from '../command.js';
import type { ExecutionContext } from '../run.js';
import { type PragmaDefinition, parseFlag, parseInteger } from './definition.js';
import { connectionSetting } from './settings.js';

// SQLite's pragmas for pages, journals and caches have nothing to tune here. Programs set them as they connect, and some
// read them back, so each connection remembers what it was told.

const HELP = 'accepted for programs written for SQLite, and without effect';
const PAGE_BYTES = 4096;

type Parse = (value: string, context: ExecutionContext) => Value | undefined;

const asFlag: Parse = (value) => Number(parseFlag(value));
const asNumber: Parse = (value) => (Number.isSafeInteger(Number(value)) ? Number(value) : parseInteger(value));

function asWord(...words: string[]): Parse {
  return (value) => words.find((word) => word === value.toLowerCase());
}

/** A level, by its number or its name. */
function asLevel(...words: string[]): Parse {
  return (value) =>
    Math.max(
      0,
      words.findIndex((word, level) => [word, String(level)].includes(value.toLowerCase())),
    );
}

function remembered(name: string, initial: Value, parse: Parse, echoes = false): PragmaDefinition {
  return connectionSetting({
    name,
    help: HELP,
    echoes,
    read: ({ settings }) => settings.tuning.get(name) ?? initial,
    change(text, context) {
      const value = parse(text, context);
      return value === undefined ? {} : { tuning: new Map(context.settings.tuning).set(name, value) };
    },
  });
}

function reporting(name: string, columns: string[], rows: PragmaDefinition['rows']): PragmaDefinition {
  return { name, help: HELP, columns, parameters: [], rows };
}

/** A flag whose other value would change answers. */
function fixedFlag(name: string, value: boolean, instead: string): PragmaDefinition {
  return {
    ...reporting(name, [name], () => [[Number(value)]]),
    help: `always ${Number(value)}`,
    assign(text) {
      if (parseFlag(text) === value) return NOTHING_TO_DO;
      throw new SheafError(`PRAGMA ${name} = ${value ? 'OFF' : 'ON'} is not supported: ${instead}`);
    },
  };
}

/** SQLCipher's and SEE's pragmas. To pass over one, as over any unknown pragma, would leave secrets in plain text. */
export function isEncryptionPragma(name: string): boolean {
  return /^(?:(?:hex|text)?(?:re)?key|cipher(?:_.*)?|(?:fast_|rekey_)?kdf_iter|rekey_cipher|legacy(?:_page_size)?|hmac_.*|activate_extensions)$/.test(
    name,
  );
}

const asJournalMode = asWord('delete', 'truncate', 'persist', 'memory', 'wal', 'off');

/** Readers and the writer never wait for each other, which is what programs mean by `wal`. */
const JOURNAL_MODE = connectionSetting({
  name: 'journal_mode',
  help: HELP,
  echoes: true,
  read: ({ filename, settings }) => (filename === '' ? 'memory' : (settings.tuning.get('journal_mode') ?? 'wal')),
  change(text, context) {
    const mode = asJournalMode(text, context);
    return mode === undefined ? {} : { tuning: new Map(context.settings.tuning).set('journal_mode', mode) };
  },
});

function pageCount({ filename }: ExecutionContext): number {
  const status = filename === '' ? undefined : statSync(filename, { throwIfNoEntry: false });
  return Math.ceil((status?.size ?? 0) / PAGE_BYTES);
}

export const TUNING_PRAGMAS: readonly PragmaDefinition[] = [
  JOURNAL_MODE,
  remembered('analysis_limit', 0, asNumber, true),
  remembered('auto_vacuum', 0, asLevel('none', 'full', 'incremental')),
  remembered('automatic_index', 1, asFlag),
  remembered('cache_size', -16000, asNumber),
  remembered('cache_spill', 1, asFlag),
  remembered('cell_size_check', 0, asFlag),
  remembered('checkpoint_fullfsync', 0, asFlag),
  remembered('empty_result_callbacks', 0, asFlag),
  remembered('fullfsync', 0, asFlag),
  remembered('hard_heap_limit', 0, asNumber, true),
  remembered('journal_size_limit', -1, asNumber, true),
  remembered('locking_mode', 'normal', asWord('normal'), true),
  remembered('mmap_size', 0, asNumber, true),
  remembered('read_uncommitted', 0, asFlag),
  remembered('soft_heap_limit', 0, asNumber, true),
  remembered('temp_store', 0, asLevel('default', 'file', 'memory')),
  remembered('threads', 0, asNumber, true),
  remembered('trusted_schema', 1, asFlag),
  remembered('wal_autocheckpoint', 1000, asNumber, true),

  { ...reporting('page_size', ['page_size'], () => [[PAGE_BYTES]]), assign: () => NOTHING_TO_DO },
  reporting('page_count', ['page_count'], ({ context }) => [[pageCount(context)]]),
  reporting('max_page_count', ['max_page_count'], () => [[0xffff_fffe]]),
  reporting('freelist_count', ['freelist_count'], () => [[0]]),
  reporting('optimize', ['optimize'], () => []),
  reporting('incremental_vacuum', [], () => []),
  reporting('shrink_memory', [], () => []),
  {
    ...reporting('encoding', ['encoding'], () => [['UTF-8']]),
    assign(value) {
      if (/^utf-?8$/i.test(value)) return NOTHING_TO_DO;
      throw new SheafError(`unsupported encoding: ${value}`);
    },
  },

  { ...fixedFlag('case_sensitive_like', false, 'use GLOB, which heeds case'), columns: [], rows: () => [] },
  fixedFlag('count_changes', false, 'use changes()'),
  fixedFlag('full_column_names', false, 'name the columns with AS'),
  fixedFlag('short_column_names', true, 'name the columns with AS'),
  fixedFlag('reverse_unordered_selects', false, 'use ORDER BY'),
  fixedFlag('secure_delete', false, 'deleted data stays in the file until its space is used again'),
  fixedFlag('writable_schema', false, 'ALTER TABLE can change types, defaults and constraints'),
];
