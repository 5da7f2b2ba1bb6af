import { existsSync } from 'node:fs';

/** A native addon in one of Sheaf's dependencies. */
export interface AddonFiles {
  readonly packageName: string;
  readonly version: string;
  /** The files of the package that may be the build for this system, the likeliest first. */
  readonly builds: readonly string[];
}

const SYSTEM = `${process.platform}-${process.arch}`;

/** The builds that use only Node-API. They serve every version of Node, and Bun and Deno. */
export function lmdbFiles(): AddonFiles {
  const forLinux = ['node.napi.glibc.node', 'node.napi.musl.node'];
  if (existsSync('/etc/alpine-release')) forLinux.reverse();
  const builds = process.platform === 'linux' ? forLinux : ['node.napi.node'];
  return { packageName: `@lmdb/lmdb-${SYSTEM}`, version: '3.5.9', builds };
}

/** What lmdb's installer compiles on a system for which it has no build. */
export const COMPILED_LMDB_FILES: AddonFiles = {
  packageName: 'lmdb',
  version: '3.5.9',
  builds: ['build/Release/lmdb.node'],
};

/** The build for Linux is made with glibc, but calls only functions that musl has too. So it also serves Alpine. */
export const LOCK_FILES: AddonFiles = {
  packageName: 'fs-native-extensions',
  version: '1.5.1',
  builds: [`prebuilds/${SYSTEM}/fs-native-extensions.node`],
};
