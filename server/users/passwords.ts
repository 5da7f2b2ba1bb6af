/** A hash is `scrypt$N$r$p$salt$key`, the last two in base64. It carries its own costs, so that these can be raised. */
import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { SheafError } from '../../core/index.js';

/** 32 MB of memory, three times over. */
const COSTS: readonly number[] = [2 ** 15, 8, 3];
const SALT_BYTES = 16;
const KEY_BYTES = 32;

const MIN_LENGTH = 8;
const MAX_LENGTH = 1024;

function derive(password: string, salt: Buffer, [N, r, p]: readonly number[]): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    // One keyboard sends é as one character, and another as two.
    scrypt(password.normalize('NFKC'), salt, KEY_BYTES, { N, r, p, maxmem: 256 * N * r }, (error, key) =>
      error === null ? resolve(key) : reject(error),
    );
  });
}

function format(salt: Buffer, key: Buffer): string {
  return ['scrypt', ...COSTS, salt.toString('base64'), key.toString('base64')].join('$');
}

export async function hashPassword(password: string): Promise<string> {
  if (typeof password !== 'string' || password.length < MIN_LENGTH || password.length > MAX_LENGTH)
    throw new SheafError(`a password must have from ${MIN_LENGTH} to ${MAX_LENGTH} characters`, 'SQLITE_MISUSE');
  const salt = randomBytes(SALT_BYTES);
  return format(salt, await derive(password, salt, COSTS));
}

/** With no hash it takes as long to say no, so that the time does not tell which users exist. */
export async function isPasswordOf(hash: string | undefined, password: string): Promise<boolean> {
  const [, N, r, p, salt, key] = (hash ?? format(randomBytes(SALT_BYTES), randomBytes(KEY_BYTES))).split('$');
  const derived = await derive(password, Buffer.from(salt, 'base64'), [N, r, p].map(Number));
  return timingSafeEqual(derived, Buffer.from(key, 'base64'));
}
