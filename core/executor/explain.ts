import type { PlanLine } from '../planner/explain.js';
import { explainRows, explainWrite } from '../planner/explain.js';
import type { Explain } from '../sql/syntax.js';
import { real } from '../values/value.js';
import type { Command } from './command.js';
import { DISCARD } from './compile/compiler.js';
import { Profile } from './profile.js';
import type { Linker } from './write/linker.js';
import { compileWrite } from './write/statements.js';

interface NumberedLine {
  readonly line: PlanLine;
  readonly id: number;
  readonly parent: number;
  readonly indented: string;
}

/**
 * EXPLAIN gives the plan as indented lines, and EXPLAIN QUERY PLAN the same lines in the columns of SQLite's. EXPLAIN ANALYZE
 * runs the statement, and gives each line with its estimated rows, its actual rows and its time.
 */
export function planExplain({ statement, queryPlan, isAnalyzed }: Explain, linker: Linker): Command {
  const { planner, compiler } = linker;
  const isWrite = statement.kind === 'insert' || statement.kind === 'update' || statement.kind === 'delete';
  const write = isWrite ? planner.write(statement) : undefined;
  const query = statement.kind === 'query' ? planner.query(statement).rows : undefined;
  const lines = numbered(write ? explainWrite(write) : query ? explainRows(query) : []);
  if (!isAnalyzed) {
    return {
      columns: queryPlan ? ['id', 'parent', 'notused', 'detail'] : ['plan'],
      writes: [],
      execute(_, emit) {
        for (const { line, id, parent, indented } of lines) emit(queryPlan ? [id, parent, 0, line.text] : [indented]);
        return undefined;
      },
    };
  }

  const profile = new Profile();
  compiler.profile = profile;
  const analyzed = write ? compileWrite(write, linker, true) : query && compiler.rows(query, true);
  linker.finish();
  return {
    columns: ['plan', 'estimated_rows', 'actual_rows', 'milliseconds'],
    writes: linker.writes,
    *execute(run, emit) {
      profile.start();
      yield* analyzed?.(run, DISCARD) ?? [];
      profile.stop();
      profile.outside.rows = run.changes;
      for (const { line, parent, indented } of lines) {
        const isTheWrite =
          line.plan === undefined &&
          parent === 0 &&
          line === lines.findLast((each) => each.parent === 0)?.line &&
          isWrite;
        const step = isTheWrite ? profile.outside : line.plan && profile.stepOf(line.plan);
        const estimate = line.plan && planner.estimateOf(line.plan);
        const milliseconds = step && real(Math.round(step.milliseconds * 1000) / 1000);
        emit([
          indented,
          estimate === undefined ? null : Math.round(estimate),
          step?.rows ?? null,
          milliseconds ?? null,
        ]);
      }
    },
  };
}

function numbered(lines: readonly PlanLine[], parent = 0, depth = 0, into: NumberedLine[] = []): NumberedLine[] {
  for (const line of lines) {
    const id = into.length + 1;
    into.push({ line, id, parent, indented: '  '.repeat(depth) + line.text });
    numbered(line.children, id, depth + 1, into);
  }
  return into;
}
