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
export function findPackageFile(specifier: string): string | undefined {
  for (const origin of origins()) {
    try {
      return createRequire(origin).resolve(specifier);
    } catch {
      // It may be found from the next.
    }
  }
  return undefined;
}

/** A bundle may have no `__filename` or a made-up one. The application's packages then lie by its script, or its folder. */
function origins(): string[] {
  const own = typeof __filename === 'string' ? [__filename] : [];
  return [...own, ...process.argv.slice(1, 2), join('.', 'package.json')].map((file) => resolve(file));
}
