// Another process that has the shop open. It commits a change for each number that it is sent, and then answers.
import { shopEditor } from '../shop.js';
import { openSide } from '../sides.js';

const [side, path, lines] = process.argv.slice(2);
const { db } = openSide(side === 'sheaf' ? 'sheaf' : 'sqlite', path);
const commit = shopEditor(db, Number(lines));

process.on('message', (seed) => {
  commit(Number(seed));
  process.send?.('committed');
});
process.on('disconnect', () => db.close());
