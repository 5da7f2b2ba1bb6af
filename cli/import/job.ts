import type { Connection } from '../../core/driver/index.js';
import type { Source } from '../input/source.js';
import type { ImportFlags } from './flags.js';
import type { Progress } from './progress.js';

/** What every kind of import works with. */
export interface Job {
  readonly connection: Connection;
  readonly source: Source;
  readonly flags: ImportFlags;
  readonly progress: Progress;
  readonly signal: AbortSignal | undefined;
}
