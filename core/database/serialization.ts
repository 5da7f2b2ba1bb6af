import { deserialize, serialize } from '../storage/serialize.js';
import { Snapshot } from '../storage/snapshot.js';
import type { Session } from './session.js';
import { type OpenOptions, SharedStore } from './shared-store.js';

/** Opens a file by its name, or a copy in memory of a serialized database. The caller releases it. */
export function openStore(source: string | Uint8Array, options: OpenOptions): SharedStore {
  if (typeof source === 'string') return SharedStore.open(source, options);
  return new SharedStore(deserialize(source, options.cacheBytes));
}

/** The bytes of a file that holds the main database as the connection sees it, with the changes of its open transaction. */
export function serializeSession(session: Session): Buffer {
  const snapshot = session.inTransaction ? snapshotInTransaction(session) : session.store.snapshot();
  try {
    return serialize(snapshot);
  } finally {
    snapshot.release();
  }
}

function snapshotInTransaction(session: Session): Snapshot {
  const view = session.view('main');
  return view instanceof Snapshot ? view.retain() : session.transaction('main').fork();
}
