// The JavaScript side of interceptor.c: builds it, reads the trace that it records, and arranges its faults.
import { execFileSync, spawnSync } from 'node:child_process';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { constants, endianness } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const FAULT = { callsLeft: 0, error: 4, isPartial: 8, call: 12, bytes: 128 };

/** Why system calls cannot be intercepted here, if they cannot. */
export function whyNoInterceptor() {
  if (process.platform !== 'linux' || !process.arch.endsWith('64') || endianness() !== 'LE')
    return 'intercepting system calls needs 64-bit Linux';
  const { status } = spawnSync('cc', ['-E', '-'], {
    input: '#include <sys/uio.h>',
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  return status === 0 ? undefined : 'intercepting system calls needs a C compiler: apt-get install gcc libc6-dev';
}

/** Compiles it into `folder`. The result gives the environment of a process whose calls in `watched` are intercepted. */
export function buildInterceptor(folder) {
  const obstacle = whyNoInterceptor();
  if (obstacle !== undefined) throw new Error(obstacle);
  const library = join(folder, 'interceptor.so');
  const source = fileURLToPath(new URL('interceptor.c', import.meta.url));
  execFileSync('cc', ['-shared', '-fPIC', '-U_FORTIFY_SOURCE', '-o', library, source, '-ldl']);
  return ({ watched, trace, fault }) => {
    if (trace !== undefined) writeFileSync(trace, '');
    if (fault !== undefined) writeFileSync(fault, Buffer.alloc(FAULT.bytes));
    return { ...process.env, LD_PRELOAD: library, TORTURE_FOLDER: watched, TORTURE_TRACE: trace, TORTURE_FAULT: fault };
  };
}

/** Puts a note among the calls of this process. */
export function mark(note) {
  appendFileSync(process.env.TORTURE_TRACE, `mark ${JSON.stringify(note)}\n`);
}

export function readTrace(path) {
  const trace = readFileSync(path);
  const events = [];
  for (let at = 0; at < trace.length; ) {
    const end = trace.indexOf('\n', at);
    const [kind, ...fields] = trace.toString('utf8', at, end).split(' ');
    const event = eventOf(kind, fields);
    at = end + 1;
    if (kind === 'write') {
      event.bytes = trace.subarray(at, at + event.length);
      at += event.length;
    }
    events.push(event);
  }
  return events;
}

function eventOf(kind, fields) {
  const [first, second, third] = fields;
  switch (kind) {
    case 'mark':
      return { kind, note: JSON.parse(fields.join(' ')) };
    case 'create':
      return { kind, inode: first, name: second };
    case 'rename':
      return { kind, name: first, newName: second };
    case 'remove':
      return { kind, name: first };
    case 'write':
    case 'syncRange':
      return { kind, inode: first, offset: Number(second), length: Number(third) };
    case 'truncate':
      return { kind, inode: first, size: Number(second) };
    case 'sync':
    case 'syncFolder':
      return { kind, inode: first };
    default:
      throw new Error(`the trace has a line that starts with ${kind}`);
  }
}

/** Makes the nth call of this process from now fail. Zero makes none fail. */
export function failCall(nth, { error = 'EIO', isPartial = false } = {}) {
  const fault = Buffer.alloc(FAULT.bytes);
  fault.writeInt32LE(nth, FAULT.callsLeft);
  fault.writeInt32LE(constants.errno[error], FAULT.error);
  fault.writeInt32LE(Number(isPartial), FAULT.isPartial);
  writeFileSync(process.env.TORTURE_FAULT, fault, { flag: 'r+' });
}

/** The call that has failed since `failCall`, as in `sync app.sheaf-log`. It is empty if none has. */
export function failedCall(path = process.env.TORTURE_FAULT) {
  const fault = readFileSync(path);
  return fault.toString('utf8', FAULT.call, fault.indexOf(0, FAULT.call));
}
