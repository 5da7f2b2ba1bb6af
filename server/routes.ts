import type { IncomingMessage, ServerResponse } from 'node:http';
import { BACKUP_PATH, CALL_PATH, INTERRUPT_PATH } from '../core/driver/remote/protocol.js';
import { answerCall } from './driver-calls.js';
import { Fields } from './fields.js';
import type { Gate } from './gate.js';
import { answerCursor, answerPipeline } from './hrana/endpoints.js';
import { HttpError, malformed } from './http-error.js';
import type { Limits } from './limits.js';
import type { ServedDatabase } from './served-database.js';

/** Anyone may try to log in, so that body has a small limit of its own. */
const LOGIN_BYTES = 16 * 1024;

/** JSON, or for a body that is too large to hold, a function that writes the whole response. */
type Reply = string | ((response: ServerResponse) => Promise<void>);

type Route = (database: ServedDatabase, body: Fields, signal: AbortSignal) => Promise<Reply>;

const POSTS: ReadonlyMap<string, Route> = new Map<string, Route>([
  ['/v2/pipeline', answerPipeline],
  ['/v3/pipeline', answerPipeline],
  ['/v3/cursor', answerCursor],
  [`/${CALL_PATH}`, async (...request) => JSON.stringify(await answerCall(...request))],
  [`/${BACKUP_PATH}`, async (database, _, signal) => (response) => database.sendBackup(response, signal)],
  [
    `/${INTERRUPT_PATH}`,
    async (database, body) => {
      database.interrupt(body.required('baton', 'string'));
      return JSON.stringify({ baton: null });
    },
  ],
]);

/** The body of the response to a request. The signal aborts when nobody waits for it any more. */
export async function answer(
  request: IncomingMessage,
  gate: Gate,
  limits: Limits,
  signal: AbortSignal,
): Promise<Reply> {
  const { method, headers, url = '' } = request;
  const [path] = url.split('?');
  if (method === 'GET' && path === '/health') return '{}';
  if (method === 'POST' && path === '/login' && gate.logIn !== undefined)
    return JSON.stringify(await gate.logIn(await readBody(request, LOGIN_BYTES)));
  gate.admit(headers);
  if (method === 'GET' && (path === '/v2' || path === '/v3')) return '{}';
  const route = method === 'POST' ? POSTS.get(path) : undefined;
  if (route === undefined) throw new HttpError(404, 'NOT_FOUND', 'no such endpoint');
  const body = await readBody(request, limits.bodyBytes);
  // A body can be slow to come, and the token may have been revoked meanwhile.
  return route(gate.admit(headers), body, signal);
}

/** What comes past the limit is dropped as it arrives, which lets the client finish sending and read the refusal. */
async function readBody(request: IncomingMessage, limit: number): Promise<Fields> {
  const chunks: Buffer[] = [];
  let length = 0;
  await new Promise((resolve, reject) => {
    request.on('data', (chunk: Buffer) => {
      const wasWithinLimit = length <= limit;
      length += chunk.length;
      if (length <= limit) chunks.push(chunk);
      else if (wasWithinLimit)
        reject(new HttpError(413, 'SQLITE_TOOBIG', `the request is over the server's limit of ${limit} bytes`));
    });
    request.on('end', resolve).on('error', () => reject(malformed('the body was cut short')));
  });
  try {
    return new Fields(JSON.parse(Buffer.concat(chunks).toString()), 'the body');
  } catch (error) {
    throw error instanceof SyntaxError ? malformed('the body is not JSON') : error;
  }
}
