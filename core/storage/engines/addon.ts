/*
 * Sheaf loads its two native addons itself. Their packages' own loaders take longer than the rest of opening a file, and
 * look beside their own source, where a bundle has nothing.
 */

import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { SheafError } from '../../values/error.js';
import { findPackageFile, origins } from '../../values/load-package.js';
import { messageOf } from '../../values/realm.js';
import { type AddonFiles, COMPILED_LMDB_FILES, LOCK_FILES, lmdbFiles } from './addon-files.js';

/**
 * Loads the first of these builds that works. Copies of Sheaf in one program share it: with two copies of LMDB in a
 * process, each would take itself for the only user of a file.
 */
export function loadAddon<Addon>(...choices: readonly AddonFiles[]): Addon {
  const key = Symbol.for(`sheafdb: ${choices[0].packageName}@${choices[0].version}`);
  if (!Reflect.has(globalThis, key)) Object.defineProperty(globalThis, key, { value: loadFirst(choices) });
  return Reflect.get(globalThis, key);
}

function loadFirst(choices: readonly AddonFiles[]): unknown {
  // Never true. A bundler cannot know that, and follows this to the files in `bundlers/` that lead it to the addons.
  if (choices.length === 0) return require('#addons');
  let failure: SheafError | undefined;
  for (const files of choices) {
    for (const file of findBuilds(files)) {
      try {
        return createRequire(file)(file);
      } catch (cause) {
        failure ??= refusal(`${file} does not load: ${messageOf(cause)}`, cause);
      }
    }
  }
  const [{ packageName, version, builds }] = choices;
  const causes =
    'It has no build for this system, was installed for another, or was left out when the program was bundled';
  throw failure ?? refusal(`${builds[0]} of ${packageName} ${version} was not found. ${causes}`);
}

function refusal(reason: string, cause?: unknown): SheafError {
  return new SheafError(`unable to open a database file: ${reason}`, 'SQLITE_CANTOPEN', { cause });
}

/** The builds that are there. A copy beside a bundle comes before the installed file. */
function* findBuilds(files: AddonFiles): Generator<string, void, void> {
  for (const build of files.builds) {
    const copies = origins().map((origin) => join(dirname(origin), nameInBundle(files, build)));
    const file = copies.find((copy) => existsSync(copy)) ?? findInstalled(files, build);
    if (file !== undefined) yield file;
  }
}

function nameInBundle({ packageName }: AddonFiles, build: string): string {
  return `sheaf-addons/${packageName}/${build}`;
}

function findInstalled({ packageName, version }: AddonFiles, build: string): string | undefined {
  const file = `${packageName}/${build}`;
  // From pnpm's store, a tracer copies the file without the links that lead to it.
  const inStore = `.pnpm/${packageName.replace('/', '+')}@${version}/node_modules/${file}`;
  return (
    findPackageFile(file, (found) => mayBeVersion(found.slice(0, -build.length), version)) ?? findPackageFile(inStore)
  );
}

/** An application may have another version for itself. A tracer may copy an addon without its package's manifest. */
function mayBeVersion(folder: string, version: string): boolean {
  const manifest = join(folder, 'package.json');
  return !existsSync(manifest) || JSON.parse(readFileSync(manifest, 'utf8')).version === version;
}

/** For a bundler: each installed addon for this system, and where its copy goes, relative to the bundle. */
export function addonsToBundle(): { readonly file: string; readonly copy: string }[] {
  return [LOCK_FILES, lmdbFiles(), COMPILED_LMDB_FILES].flatMap((files) =>
    files.builds.flatMap((build) => {
      const file = findInstalled(files, build);
      return file === undefined ? [] : { file, copy: nameInBundle(files, build) };
    }),
  );
}
