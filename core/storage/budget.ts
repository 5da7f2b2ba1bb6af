import { getHeapStatistics } from 'node:v8';

const MEGABYTE = 2 ** 20;
const heap = getHeapStatistics().heap_size_limit;

/** The bytes of blocks that the databases of a thread cache between them, unless one is given a size of its own. */
export const DEFAULT_CACHE_BYTES = Math.min(512 * MEGABYTE, heap / 5);

/** The bytes that one transaction, sort, grouping or join holds in memory before it spills to a temporary file. */
export const DEFAULT_WORK_BYTES = Math.min(256 * MEGABYTE, heap / 10);
