import assert = require('node:assert/strict');
import Database = require('sheafdb/better-sqlite3');

const db: Database.Database = Database();
assert.throws(() => db.exec('nonsense'), Database.SqliteError);
