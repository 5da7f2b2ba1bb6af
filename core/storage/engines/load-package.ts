import { createRequire } from 'node:module';

/** Loads a CommonJS package when it is first needed, so that a program which has no use for it starts sooner. */
export function loadPackage<Exports>(name: string): Exports {
  // An application that is bundled as CommonJS has no `import.meta`.
  return createRequire(import.meta.url ?? __filename)(name);
}
