import { generateKeyPairSync, sign } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { createDriver, type DriverOptions } from '../core/driver/index.js';
import { type ServeOptions, type Server, serve } from './index.js';

export const ENDLESS = 'WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c)';

export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'sheaf-server-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** A server on a free loopback port, until the end of the test. */
export async function start(options: ServeOptions = {}): Promise<Server> {
  const server = await serve({ database: options.users === undefined ? ':memory:' : undefined, ...options });
  onTestFinished(() => server.close());
  return server;
}

export function connect({ url }: { url: string }, options?: DriverOptions) {
  const driver = createDriver(url, options);
  onTestFinished(() => driver.close());
  return driver;
}

/** Unlike `fetch`, it sends whatever headers it is given. */
export function post({ url }: { url: string }, path: string, body: unknown, headers = {}) {
  return new Promise<{ status?: number; headers: object; text: string; json: ReturnType<typeof JSON.parse> }>(
    (resolve, reject) => {
      request(url + path, { method: 'POST', headers, agent: false }, async (response) => {
        const content = await text(response);
        const json = JSON.parse(content.split('\n')[0]);
        resolve({ status: response.statusCode, headers: response.headers, text: content, json });
      })
        .on('error', reject)
        .end(typeof body === 'string' ? body : JSON.stringify(body));
    },
  );
}

/** A Hrana pipeline that leaves its stream open. */
export function pipeline(server: Server, statements: string[], baton: string | null = null, headers = {}) {
  const requests = statements.map((sql) => ({ type: 'execute', stmt: { sql } }));
  return post(server, '/v3/pipeline', { baton, requests }, headers);
}

/** A self-signed X.509 certificate for 127.0.0.1, made afresh so that the project holds no key. */
export function certificate(): { cert: string; key: string } {
  const der = (tag: number, ...parts: (Buffer | string)[]): Buffer => {
    const body = Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'hex') : part)));
    const { length } = body;
    const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
    return Buffer.concat([Buffer.from([tag, ...size]), body]);
  };
  const sequence = (...parts: (Buffer | string)[]): Buffer => der(0x30, ...parts);
  const { publicKey, privateKey } = generateKeyPairSync('ed25519');
  const ed25519 = sequence(der(6, '2b6570'));
  const name = sequence(der(0x31, sequence(der(6, '550403'), der(0x0c, Buffer.from('test')))));
  const validity = sequence(der(0x17, Buffer.from('200101000000Z')), der(0x18, Buffer.from('99991231235959Z')));
  const address = sequence(der(6, '551d11'), der(4, sequence(der(0x87, '7f000001'))));
  const subjectKey = publicKey.export({ type: 'spki', format: 'der' });
  const header = [der(0xa0, der(2, '02')), der(2, '01'), ed25519];
  const signed = sequence(...header, name, validity, name, subjectKey, der(0xa3, sequence(address)));
  const whole = sequence(signed, ed25519, der(3, '00', sign(null, signed, privateKey)));
  return {
    cert: `-----BEGIN CERTIFICATE-----\n${whole.toString('base64').replace(/.{64}(?=.)/g, '$&\n')}\n-----END CERTIFICATE-----\n`,
    key: String(privateKey.export({ type: 'pkcs8', format: 'pem' })),
  };
}
