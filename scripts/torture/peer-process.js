// The process behind a `Peer`. It answers each message, and ends when its parent does.
import { Database, perform, soundDump } from './harness.js';

let db;
const ACTIONS = {
  open(path, options) {
    db = new Database(path, options);
  },
  close() {
    db.close();
  },
  perform: (sql) => perform(db, sql),
  soundDump: () => soundDump(db),
};

process.on('message', ({ action, parameters }) => {
  try {
    process.send({ result: ACTIONS[action](...parameters) });
  } catch (error) {
    process.send({ error: { message: error.stack, code: error.code } });
  }
});
