// A timer seldom lands in the microseconds in which a record is half written, or is written and not yet announced in the
// tail. So a writer can also be told to kill itself at such a place, which it finds by watching its own writes.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { LmdbEngine } from '../../dist/core/storage/engines/lmdb.js';
import { report } from './harness.js';

export const PLACES = ['insideRecord', 'beforeRecordIsAnnounced', 'insideCheckpoint', 'beforeCheckpointIsAnnounced'];

/** Kills this process at `place`, once it has passed there `passes` times. */
export function setTrap({ place, passes }, random) {
  let left = passes;
  function reach(here, lastAction = () => {}) {
    if (here !== place || left-- > 0) return;
    lastAction();
    report({ killedAt: place });
    process.kill(process.pid, 'SIGKILL');
  }

  const { openSync, writeSync } = fs;
  const names = new Map();
  /** The place that the next write of the tail is. */
  let announcement;
  fs.openSync = (path, ...rest) => {
    const descriptor = openSync(path, ...rest);
    names.set(descriptor, String(path));
    return descriptor;
  };
  fs.writeSync = (descriptor, ...rest) => {
    const [bytes, offset, length, position] = rest;
    const name = names.get(descriptor) ?? '';
    // The log's header is at its start, and it grows by zeros.
    if (name.endsWith('-log') && position > 0 && bytes.some(Boolean)) {
      reach('insideRecord', () => writeSync(descriptor, bytes, offset, 1 + random(length - 1), position));
      announcement = 'beforeRecordIsAnnounced';
    } else if (name.endsWith('-tail')) {
      reach(announcement);
      announcement = undefined;
    }
    return writeSync(descriptor, ...rest);
  };
  syncBuiltinESMExports();

  function* trapped(blocks) {
    for (const block of blocks) {
      reach('insideCheckpoint');
      yield block;
    }
    announcement = 'beforeCheckpointIsAnnounced';
  }
  for (const method of ['commit', 'checkpointAndStart']) {
    const checkpoint = LmdbEngine.prototype[method];
    LmdbEngine.prototype[method] = function (commit) {
      checkpoint.call(this, { ...commit, blocks: trapped(commit.blocks) });
    };
  }
}
