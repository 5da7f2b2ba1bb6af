// Builds `dist/`: tsc checks the types and writes their declarations, and Rolldown writes the JavaScript.
import { execSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { bundleCommonJs, bundleModules, compileBenchmark } from './build/bundles.js';
import { arrangeDeclarations } from './build/declarations.js';
import { COMMAND } from './build/entry-points.js';
import { writeWrappers } from './build/wrappers.js';

rmSync('dist', { recursive: true, force: true });
try {
  execSync('tsc -p adapters/drizzle/v1', { stdio: 'inherit' });
  execSync('tsc', { stdio: 'inherit' });
} catch {
  process.exit(1);
}
arrangeDeclarations();
writeWrappers(await bundleCommonJs());
await bundleModules();
await compileBenchmark();
chmodSync(`dist/${COMMAND}.js`, 0o755);
