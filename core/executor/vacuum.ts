import { nameKey } from '../catalog/names.js';
import type { Statement } from '../sql/syntax.js';
import { compact, copyInto } from '../storage/copy.js';
import { SheafError } from '../values/error.js';
import type { Command } from './command.js';
import type { ExecutionContext } from './run.js';
import type { Linker } from './write/linker.js';

export function planVacuum(
  { schema, into }: Extract<Statement, { kind: 'vacuum' }>,
  context: ExecutionContext,
  { planner, compiler }: Linker,
): Command {
  const database = nameKey(schema?.text ?? 'main');
  if (database !== 'main' && database !== 'temp') throw new SheafError(`unknown database ${schema?.text}`);
  // Temporary tables are in memory, which has no free pages.
  if (database === 'temp') return { writes: [], execute: () => void checkOutsideTransaction(context) };
  if (into === undefined) {
    return {
      writes: ['main'],
      execute() {
        checkOutsideTransaction(context);
        return compact(context.store);
      },
    };
  }
  if (!context.settings.fileAccess) {
    throw new SheafError('not authorized: VACUUM INTO writes a file, and fileAccess is off', 'SQLITE_AUTH');
  }
  const fileName = compiler.rowValue(planner.expression(into));
  return {
    writes: [],
    execute(run) {
      checkOutsideTransaction(context);
      const path = fileName(run, []);
      if (typeof path !== 'string') throw new SheafError('non-text filename');
      return copyInto(context.store, path);
    },
  };
}

function checkOutsideTransaction(context: ExecutionContext): void {
  if (context.inTransaction) throw new SheafError('cannot VACUUM from within a transaction');
}
