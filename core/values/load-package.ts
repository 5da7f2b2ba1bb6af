import { createRequire } from 'node:module';

/**
 * Loads a CommonJS package, for a quick start: it can wait until the package is needed, and Node does not scan the
 * source for the names of its exports, as it does for `import`. Bundlers cannot follow it, so the manual's page on
 * installing lists each such package as external.
 */
export function loadPackage<Exports>(name: string): Exports {
  // An application that is bundled as CommonJS has no `import.meta`.
  return createRequire(import.meta.url ?? __filename)(name);
}
