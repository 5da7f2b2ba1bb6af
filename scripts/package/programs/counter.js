// Adds to a counter that other processes are adding to, opening and closing the file as it goes. A lock that did not
// exclude them would lose some of the additions.
import { Database } from 'sheafdb';
import { createDriver } from 'sheafdb/driver';

for (let round = 0; round < 20; round++) {
  const db = new Database('counter.sheaf', { timeout: 60_000 });
  const add = db.transaction(() => {
    const n = db.prepare('SELECT n FROM counter').pluck().get();
    db.prepare('UPDATE counter SET n = ?').run(n + 1);
  });
  for (let i = 0; i < 20; i++) add.immediate();
  const driver = createDriver(db);
  await Promise.all(Array.from({ length: 5 }, () => driver.exec('UPDATE counter SET n = n + 1')));
  await driver.close();
  db.close();
}
