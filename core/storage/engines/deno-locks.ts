/*
 * Locks under Deno, which lacks functions of libuv that fs-native-extensions calls, and dies at the first lock. This makes
 * the same system calls through Deno's foreign function interface, so Deno and Node can share a database.
 */
import { constants } from 'node:os';
import { SheafError } from '../../values/error.js';
import type { LockLibrary } from './lock.js';

interface Signature {
  readonly name?: string;
  readonly parameters: readonly string[];
  readonly result: string;
}

interface CLibrary {
  /** `fcntl` on Linux, with a command and a range, and `flock` on macOS, with only a command. */
  lock(descriptor: number, command: number, range?: Uint8Array): number;
  errorAddress(): unknown;
}

export interface Deno {
  readonly version: { readonly deno: string };
  dlopen(name: string, symbols: Record<keyof CLibrary, Signature>): { readonly symbols: CLibrary };
  readonly UnsafePointerView: new (address: unknown) => { getInt32(): number };
}

type Mode = 'exclusive' | 'shared' | 'unlocked';

/** How a system's C library takes and releases a lock. */
interface System {
  readonly library: string;
  readonly symbols: Record<keyof CLibrary, Signature>;
  call(c: CLibrary, descriptor: number, offset: number, length: number, mode: Mode, waits: boolean): number;
}

const F_OFD_SETLK = 37;
const F_OFD_SETLKW = 38;
const FCNTL_TYPES = { shared: 0, exclusive: 1, unlocked: 2 };

const LINUX: System = {
  library: 'libc.so.6',
  symbols: {
    lock: { name: 'fcntl', parameters: ['i32', 'i32', 'buffer'], result: 'i32' },
    errorAddress: { name: '__errno_location', parameters: [], result: 'pointer' },
  },
  call(c, descriptor, offset, length, mode, waits) {
    // `struct flock` on a 64-bit system: the type, the start, the length and a process id of zero.
    const range = BigInt64Array.of(BigInt(FCNTL_TYPES[mode]), BigInt(offset), BigInt(length), 0n);
    return c.lock(descriptor, waits ? F_OFD_SETLKW : F_OFD_SETLK, new Uint8Array(range.buffer));
  },
};

const LOCK_NB = 4;
const FLOCK_TYPES = { shared: 1, exclusive: 2, unlocked: 8 };

const MACOS: System = {
  library: 'libSystem.B.dylib',
  symbols: {
    lock: { name: 'flock', parameters: ['i32', 'i32'], result: 'i32' },
    errorAddress: { name: '__error', parameters: [], result: 'pointer' },
  },
  call: (c, descriptor, _offset, _length, mode, waits) => c.lock(descriptor, FLOCK_TYPES[mode] | (waits ? 0 : LOCK_NB)),
};

export function denoLocks(deno: Deno): LockLibrary {
  const [major, minor] = deno.version.deno.split('.').map(Number);
  // Before that, the descriptors of `node:fs` were not the system's, and some other file would be locked.
  if (major < 2 || (major === 2 && minor < 8)) throw refusal(`Deno ${deno.version.deno} cannot. Use 2.8 or later`);
  if (process.platform !== 'linux' && process.platform !== 'darwin')
    throw refusal(`Deno cannot on ${process.platform}`);
  const system = process.platform === 'linux' ? LINUX : MACOS;
  const c = deno.dlopen(system.library, system.symbols).symbols;
  const lastError = new deno.UnsafePointerView(c.errorAddress());
  const { EACCES, EAGAIN, EINTR } = constants.errno;

  function set(descriptor: number, offset: number, length: number, mode: Mode, waits: boolean): boolean {
    while (system.call(c, descriptor, offset, length, mode, waits) !== 0) {
      const error = lastError.getInt32();
      if (!waits && (error === EAGAIN || error === EACCES)) return false;
      if (error !== EINTR) throw systemError(error);
    }
    return true;
  }

  return {
    tryLock: (descriptor, offset, length) => set(descriptor, offset, length, 'exclusive', false),
    waitForLock: (descriptor, offset, length, isShared) =>
      set(descriptor, offset, length, isShared ? 'shared' : 'exclusive', true),
    unlock: (descriptor, offset, length) => set(descriptor, offset, length, 'unlocked', true),
  };
}

function systemError(number: number): Error {
  const code = Object.entries(constants.errno).find(([, each]) => each === number)?.[0];
  return Object.assign(new Error(`the system refused a lock: ${code ?? number}`), { code });
}

function refusal(reason: string): SheafError {
  return new SheafError(`unable to lock a database file: ${reason}`, 'SQLITE_CANTOPEN');
}
