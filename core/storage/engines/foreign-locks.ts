/*
 * Locks through a runtime's foreign function interface, where the addon of fs-native-extensions does not serve. Deno lacks
 * functions of libuv that the addon calls, and dies at the first lock. Bun refuses the addon on Alpine. These are the same
 * system calls as the addon makes, so all three runtimes can share a database.
 */
import { constants } from 'node:os';
import { SheafError } from '../../values/error.js';
import type { LockLibrary } from './lock.js';

type Mode = 'exclusive' | 'shared' | 'unlocked';
type Arguments = (number | Uint8Array)[];
type Symbols = Record<string, (...parameters: Arguments) => unknown>;

/** How a system's C library takes and releases a lock. */
interface System {
  readonly library: string;
  /** The function that locks, and the types of its parameters. The first is the descriptor. */
  readonly lock: string;
  readonly parameters: readonly string[];
  /** The function that gives the address of `errno`. */
  readonly errorAddress: string;
  /** The arguments that follow the descriptor. */
  argumentsFor(offset: number, length: number, mode: Mode, waits: boolean): Arguments;
}

const F_OFD_SETLK = 37;
const F_OFD_SETLKW = 38;
const FCNTL_TYPES = { shared: 0, exclusive: 1, unlocked: 2 };

const LINUX: System = {
  // musl answers to this name too.
  library: 'libc.so.6',
  lock: 'fcntl',
  parameters: ['i32', 'i32', 'buffer'],
  errorAddress: '__errno_location',
  argumentsFor(offset, length, mode, waits) {
    // `struct flock` on a 64-bit system: the type, the start, the length and a process id of zero.
    const range = BigInt64Array.of(BigInt(FCNTL_TYPES[mode]), BigInt(offset), BigInt(length), 0n);
    return [waits ? F_OFD_SETLKW : F_OFD_SETLK, new Uint8Array(range.buffer)];
  },
};

const LOCK_NB = 4;
const FLOCK_TYPES = { shared: 1, exclusive: 2, unlocked: 8 };

const MACOS: System = {
  library: 'libSystem.B.dylib',
  lock: 'flock',
  parameters: ['i32', 'i32'],
  errorAddress: '__error',
  argumentsFor: (_offset, _length, mode, waits) => [FLOCK_TYPES[mode] | (waits ? 0 : LOCK_NB)],
};

interface ForeignInterface {
  dlopen(library: string, signatures: object): { readonly symbols: Symbols };
}

interface Deno extends ForeignInterface {
  readonly UnsafePointerView: new (address: unknown) => { getInt32(): number };
}

interface BunInterface extends ForeignInterface {
  readonly read: { i32(address: unknown): number };
}

/** Gives nothing where the addon is to be used. */
export function foreignLocks(): LockLibrary | undefined {
  const { deno, bun } = process.versions;
  if (deno !== undefined) return denoLocks(deno);
  return bun !== undefined && process.platform === 'linux' ? bunLocks() : undefined;
}

function denoLocks(version: string): LockLibrary {
  const [major, minor] = version.split('.').map(Number);
  // Before that, the descriptors of `node:fs` were not the system's, and some other file would be locked.
  if (major < 2 || (major === 2 && minor < 8)) throw refusal(`Sheaf needs Deno 2.8 or later, and this is ${version}`);
  if (process.platform !== 'linux' && process.platform !== 'darwin')
    throw refusal('under Deno, Sheaf has locks only for Linux and macOS');
  const system = process.platform === 'linux' ? LINUX : MACOS;
  const deno: Deno = Reflect.get(globalThis, 'Deno');
  const { symbols } = deno.dlopen(system.library, {
    [system.lock]: { parameters: system.parameters, result: 'i32' },
    [system.errorAddress]: { parameters: [], result: 'pointer' },
  });
  const error = new deno.UnsafePointerView(symbols[system.errorAddress]());
  return locksOf(system, symbols, () => error.getInt32());
}

function bunLocks(): LockLibrary {
  const bun: BunInterface = Object(process.getBuiltinModule('bun:ffi'));
  const { symbols } = bun.dlopen(LINUX.library, {
    [LINUX.lock]: { args: LINUX.parameters, returns: 'i32' },
    [LINUX.errorAddress]: { args: [], returns: 'ptr' },
  });
  const address = symbols[LINUX.errorAddress]();
  return locksOf(LINUX, symbols, () => bun.read.i32(address));
}

function locksOf(system: System, symbols: Symbols, lastError: () => number): LockLibrary {
  const { EACCES, EAGAIN, EINTR } = constants.errno;

  function set(descriptor: number, offset: number, length: number, mode: Mode, waits: boolean): boolean {
    const request = system.argumentsFor(offset, length, mode, waits);
    while (symbols[system.lock](descriptor, ...request) !== 0) {
      const error = lastError();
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
