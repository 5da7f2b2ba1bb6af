import { corrupt, type SheafError } from '../../values/error.js';
import type { LogStatus } from '../engines/head.js';
import type { LogRecord } from './log-file.js';
import { FIRST_RECORD, type LogFile, startOfLog } from './log-file.js';

/*
 * What the first to open a database makes of the log that it finds, after a crash or a power cut.
 *
 * The log's entries are the unbroken chain of records from its start. The chain ends either where the writer stopped,
 * which is harmless, or at damage. Each record says how much of the log was on disk when it was written, and that tells
 * the two apart:
 *
 *   1 ─ 2 ─ ▒▒                 3 was being written. It was never acknowledged, and is cut off.
 *   1 ─ 2 ─ ▒▒   4 (synced: 3) 3 was on disk before 4 was written, so it has been damaged since.
 *   1 ─ 2 ─ ▒▒   4 (synced: 0) Neither was synced, as under NORMAL, and the disk took 4 first. Both are cut off.
 */

export interface Finding {
  /** The records to replay. With a `problem`, they are those that precede it. */
  readonly records: readonly LogRecord[];
  /** Why the database must not be opened as it is. */
  readonly problem?: string;
  /** How many whole records lie beyond a gap that was never synced. */
  readonly lost?: number;
}

/** `checkpoint` is the version in the database's file, and `expected` what that file says of its log. */
export function inspectLog(path: string, file: LogFile | undefined, checkpoint: number, expected: LogStatus): Finding {
  const found = (problem: string, records: readonly LogRecord[] = []): Finding => ({
    records,
    problem: `its log ${path} ${problem}`,
  });
  if (file === undefined)
    return expected.isInUse ? found('is missing, and may hold its latest commits') : { records: [] };
  if (file.id === undefined) return expected.isInUse ? found('has a damaged header') : { records: [] };

  const bytes = file.read(FIRST_RECORD);
  const first = file.recordAt(bytes, FIRST_RECORD, FIRST_RECORD);
  // A log is created just before the database's file is told of it, so an empty one may be of no database at all.
  if (file.id !== expected.id)
    return expected.isInUse || first
      ? found('belongs to another database, or to another state of this one')
      : { records: [] };
  if (first !== undefined && first.checkpoint > checkpoint) return found('belongs to a later state of the database');
  if (!expected.isInUse) return { records: [] };

  const start = startOfLog(checkpoint);
  const records = file.chainAfter(start, bytes);
  const last = records.at(-1) ?? start;
  const strays = file.strays(last, bytes, FIRST_RECORD);
  if (strays.some(({ synced }) => synced > last.end))
    return found(`is damaged at byte ${last.end}, in entry ${records.length + 1}`, records);
  if (file.isCutAfter(last)) return found(`is truncated, in entry ${records.length + 1}`, records);
  return { records, lost: strays.length };
}

export function logError(database: string, problem: string): SheafError {
  const advice = `If the database is a restored backup, move the log away. Otherwise put the right log beside it, or save the commits that are intact with: sheaf recover ${database} <new file>`;
  return corrupt(`${problem}. ${advice}`);
}
