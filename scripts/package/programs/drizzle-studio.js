// Starts Drizzle Studio's local server, and sends it what Studio's page would.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';

const probe = createServer().listen(0, '127.0.0.1');
await once(probe, 'listening');
const { port } = probe.address();
await once(probe.close(), 'close');

const args = ['drizzle-kit', 'studio', '--host', '127.0.0.1', '--port', String(port)];
const studio = spawn('node_modules/.bin/sheaf', args, { stdio: ['ignore', 'pipe', 'inherit'], timeout: 60_000 });
process.on('exit', () => studio.kill());
await new Promise((resolve, reject) => {
  studio.stdout.on('data', (text) => /up and running/.test(text) && resolve());
  studio.on('exit', () => reject(new Error('Studio ended before it listened')));
});

async function ask(type, data) {
  const headers = { 'content-type': 'application/json' };
  const response = await fetch(`http://127.0.0.1:${port}`, {
    method: 'POST',
    headers,
    body: JSON.stringify({ type, data }),
  });
  return response.json();
}

assert.equal((await ask('init')).dialect, 'sqlite');
const update = 'update posts set draft = ?, tags = ? where id = ?';
await ask('proxy', { sql: update, params: [0, '["a"]', 1], method: 'run' });
await ask('tproxy', [
  { sql: 'delete from posts', method: 'run' },
  { sql: 'nonsense', method: 'run' },
]);
const select = 'select draft, tags, typeof(tags) from posts where id = 1';
assert.deepEqual(await ask('proxy', { sql: select, mode: 'array', method: 'all' }), [[0, '["a"]', 'array']]);
studio.kill();
