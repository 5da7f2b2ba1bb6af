import { createContext, Script } from 'node:vm';

let sandbox: { readonly context: { work?: () => void }; readonly script: Script } | undefined;

/**
 * Runs work that cannot look at the clock itself, such as a regular expression, and says whether it ended in time. V8 stops
 * it at any instruction, so the work must change nothing that outlasts it. Each call starts a thread.
 */
export function endsWithin(milliseconds: number, work: () => void): boolean {
  sandbox ??= { context: createContext({}), script: new Script('work()') };
  sandbox.context.work = work;
  try {
    sandbox.script.runInContext(sandbox.context, { timeout: Math.max(1, Math.min(2 ** 31, Math.ceil(milliseconds))) });
    return true;
  } catch (error) {
    if (Object(error).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return false;
    throw error;
  } finally {
    sandbox.context.work = undefined;
  }
}
