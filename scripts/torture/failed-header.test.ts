import { join } from 'node:path';
import { expect, test } from 'vitest';
import { emptyFolder, inFolder, runChild } from './harness.js';
import { buildInterceptor, whyNoInterceptor } from './interceptor.js';

test("a failed write of LMDB's header under a reader leaves the database usable once the reader ends", ({ skip }) => {
  const obstacle = whyNoInterceptor();
  skip(obstacle !== undefined, obstacle);
  return inFolder(async (folder: string) => {
    const watched = emptyFolder(join(folder, 'run'));
    const env = buildInterceptor(folder)({ watched, fault: join(folder, 'fault') });
    const reports = await runChild('failed-header.js', { path: join(watched, 'db') }, { env });
    expect(reports).toEqual([{ call: 'write with O_DSYNC db', rest: [2], after: [7, 7, 8] }]);
  });
});
