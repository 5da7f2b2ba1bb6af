import type { Host } from '../collections/host.js';
import type { Session } from './session.js';
import { Statement } from './statement.js';

/** Collections keep all nine types, whatever the connection's own statements return. */
export function collectionHost(session: Session, atomically: Host['atomically']): Host {
  return {
    prepare: (sql) => new Statement(sql, session, 'native', false),
    atomically,
    catalog() {
      // Planning any statement brings the catalog up to date.
      session.prepare('SELECT 1');
      return session.catalog;
    },
  };
}
