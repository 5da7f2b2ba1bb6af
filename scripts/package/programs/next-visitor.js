// Starts a standalone Next application, and visits a page, a route handler and an API route.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';

const probe = createServer().listen(0, '127.0.0.1');
await once(probe, 'listening');
const { port } = probe.address();
await once(probe.close(), 'close');

const env = { ...process.env, HOSTNAME: '127.0.0.1', PORT: String(port) };
const server = spawn(process.execPath, ['server.js'], { env, stdio: ['ignore', 'pipe', 'inherit'] });
try {
  for await (const output of server.stdout.iterator({ destroyOnReturn: false })) if (output.includes('Ready')) break;
  for (const [index, route] of ['/', '/handler', '/api/visit'].entries()) {
    const response = await fetch(`http://127.0.0.1:${port}${route}`);
    assert.equal(response.status, 200);
    assert.match(await response.text(), new RegExp(`\\b${index + 1} visits`));
  }
} finally {
  server.kill('SIGKILL');
}
