/*
 * The engine is built once, as CommonJS, which every test runner loads and which Node loads fastest. `import` reaches
 * that same copy through a wrapper:
 *
 *     require('sheafdb') ─────────────────────────▶ core/index.cjs ──▶ chunks/engine.cjs
 *     import 'sheafdb' ──▶ core/index.js (wrapper) ──┘
 *
 * An entry point is named here by its source file without the extension, which is also its place under `dist/`.
 */
import { readFileSync } from 'node:fs';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const nameOf = (file) => file.match(/dist\/(.*)\.js$/)[1];
const PUBLISHED = Object.values(manifest.exports).flatMap((entry) => (entry.default ? nameOf(entry.default) : []));

export const COMMAND = nameOf(manifest.bin.sheaf);

/** Whether a file belongs to the adapter of a query builder, or is one that those adapters share. */
export const isForPeer = (file) => /^adapters\/(?:(?:knex|kysely|drizzle)\/|[^/]+$)/.test(file);

/**
 * These are built for each module system, since a query builder may have a copy for each, and its adapter must use the
 * one that the application does. Both builds use the one driver.
 */
export const BUILT_TWICE = PUBLISHED.filter(isForPeer);

/** The private files that are used from outside the CommonJS bundle: by the command, an adapter, webpack or the crash trials. */
const PRIVATE = [
  'core/sql/keywords',
  'core/sql/split',
  'core/storage/encoding/checksum',
  'core/storage/engines/addon',
  'core/storage/engines/lmdb',
  'core/storage/engines/memory',
  'core/values/realm',
];

export const WRAPPED = [...PUBLISHED.filter((name) => !isForPeer(name)), ...PRIVATE];

/** An entry point with an export of this name gives that value itself to `require`, as it would if Node loaded it. */
export const WHOLE_MODULE = 'module.exports';
