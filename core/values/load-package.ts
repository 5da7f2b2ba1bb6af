import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';

/**
 * Loads a CommonJS package when it is first needed. `requireIt` names the package in a plain `require`, which bundlers and
 * file tracers follow. A bundle that is an ES module and leaves the package out has no `require`, and so searches for it.
 */
export function loadPackage<Exports>(name: string, requireIt: () => Exports): Exports {
  try {
    return requireIt();
  } catch (error) {
    const file = findPackageFile(name);
    if (file === undefined) throw error;
    return createRequire(file)(file);
  }
}

/** Resolves a package, or a file in one, from where this code runs. Bundlers cannot follow that. */
export function findPackageFile(specifier: string, isWanted = (_file: string) => true): string | undefined {
  for (const origin of origins()) {
    const own = resolveFrom(origin, specifier);
    if (own !== undefined && isWanted(own)) return own;
    // From a bundle, Sheaf's dependencies may be in reach only by way of the installed Sheaf.
    const sheaf = resolveFrom(origin, 'sheafdb/package.json');
    const sheafs = sheaf === undefined ? undefined : resolveFrom(sheaf, specifier);
    if (sheafs !== undefined && isWanted(sheafs)) return sheafs;
  }
  return undefined;
}

function resolveFrom(origin: string, specifier: string): string | undefined {
  try {
    return createRequire(origin).resolve(specifier);
  } catch {
    return undefined;
  }
}

/** A bundle may have no `__filename` or a made-up one. The application's packages then lie by its script, or its folder. */
export function origins(): string[] {
  const own = typeof __filename === 'string' ? [__filename] : [];
  return [...own, ...process.argv.slice(1, 2), join('.', 'package.json')].map((file) => resolve(file));
}
