import { execFileSync } from 'node:child_process';
import { Answers, type Gauge } from '../measure.js';
import type { Setting } from '../setting.js';
import { type Turn, takeTurns } from '../turns.js';

function firstQuery(packageName: string): string {
  return `import Database from '${packageName}';
    const db = new Database(process.argv[1]);
    process.stdout.write(JSON.stringify(db.prepare('SELECT * FROM lines WHERE id = ?').get(42)));
    db.close();`;
}

/** A whole process, from its start to its exit. It starts inside this package, so it finds `sheafdb` by name. */
function processTurn(source: string, ...parameters: string[]): Turn {
  const options = { cwd: new URL('.', import.meta.url), encoding: 'utf8' } as const;
  return () => execFileSync(process.execPath, ['--input-type=module', '--eval', source, ...parameters], options);
}

export function startUp(setting: Setting): Gauge[] {
  const name = 'import, open and first query';
  return [
    {
      name,
      async measure(method) {
        const lmdb = processTurn("import 'lmdb';");
        const turns = [
          processTurn(firstQuery('sheafdb'), setting.shopFile('sheaf')),
          lmdb,
          processTurn(firstQuery('better-sqlite3'), setting.shopFile('sqlite')),
        ];
        const answers = new Answers(name);
        // A start is short and uneven, so it gets more rounds. A child's CPU time is not this process's to count.
        const { medians, cutTo } = await takeTurns(
          turns,
          { ...method, rounds: 3 * method.rounds, countsCpu: false },
          { after: (side, round, answer) => turns[side] === lmdb || answers.check(round, answer) },
        );
        const [sheaf, baseline, reference] = medians;
        return { unit: 'ns', sheaf, baseline, reference, cutTo };
      },
    },
  ];
}
