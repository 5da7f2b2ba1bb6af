import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Drizzle 0.45 lacks this module, so the tests of 1.0 cannot mock it as they do the others.
  resolve: { alias: { 'drizzle-orm/better-sqlite3/codecs': 'drizzle-orm-v1/better-sqlite3/codecs' } },
  test: {
    include: ['**/*.test.ts'],
    exclude: ['node_modules', 'dist'],
    // The default leaves a core idle, which on two cores doubles the time.
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
