import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { SheafError } from '../../../core/driver/index.js';

/** The drizzle-kit that a project has installed. */
export interface Installation {
  readonly folder: string;
  readonly version: string;
  readonly isV1: boolean;
  /** The file that its command runs. */
  readonly main: string;
}

export function findDrizzleKit(project: string): Installation {
  const folder = dirname(entryPointFrom(project));
  const { version, bin }: { version: string; bin: Record<string, string> } = JSON.parse(
    readFileSync(join(folder, 'package.json'), 'utf8'),
  );
  return { folder, version, isV1: !version.startsWith('0.'), main: join(folder, bin['drizzle-kit']) };
}

/** Sheaf's entry point for the version of Drizzle that goes with this drizzle-kit. */
export function adapterFor(isV1: boolean): string {
  return isV1 ? 'sheafdb/drizzle/v1' : 'sheafdb/drizzle';
}

/** The package does not export its manifest, which lies beside the entry point. */
function entryPointFrom(project: string): string {
  try {
    return createRequire(join(project, 'package.json')).resolve('drizzle-kit');
  } catch (cause) {
    throw new SheafError('drizzle-kit is not installed here: npm install --save-dev drizzle-kit', 'SQLITE_MISUSE', {
      cause,
    });
  }
}
