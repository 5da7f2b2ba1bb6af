import { basename } from 'node:path';
import type { Driver } from '../core/driver/index.js';
import { type Adapter, type AdapterName, BARE_DRIVER, loadAdapter } from './adapters.js';
import { type CaseFile, readCaseFiles, shippedCases } from './case-files.js';
import { readAnnotated } from './formats/annotated.js';
import { runSqllogictest } from './formats/sqllogictest.js';
import { DOCUMENT_SCENARIOS } from './scenarios/driver-documents.js';
import type { Capability, Scenario } from './scenarios/scenario.js';
import { runSqlCase } from './sql-case.js';

export interface SuiteOptions {
  /** Opens a driver on a new, empty database. Each test calls it once, and closes the driver. */
  open(): Driver | Promise<Driver>;
  /** What the back end has beyond SQLite's SQL. Tests that need more are skipped. */
  readonly supports?: readonly Capability[];
  /** Whether `open` gives a `DocumentDriver`, whose collections, key-value store and backups are then tested too. */
  readonly collections?: boolean;
  /** The way in: one of Sheaf's, or your own. The default is the bare driver. */
  readonly through?: AdapterName | Adapter;
  /** Annotated SQL files, sqllogictest files, or folders of them, in place of the shipped suite. */
  readonly files?: readonly string[];
}

export interface ConformanceTest {
  readonly feature: string;
  readonly name: string;
  /** Why it cannot run here, if it cannot. */
  readonly skipped?: string;
  /** Fails by throwing. */
  run(): Promise<void>;
}

/**
 * The suite for one back end and one way in to it, as tests for any framework.
 *
 * @example
 * const tests = await conformanceTests({ open: () => createDriver(new MyBackend()), supports: ['types'] });
 * for (const { feature, name, skipped, run } of tests) test.skipIf(skipped)(`${feature}: ${name}`, run);
 */
export function conformanceTests(options: SuiteOptions): Promise<ConformanceTest[]> {
  return sampledTests(options, 1);
}

/**
 * A tool sees only the driver. Once all the shipped SQL has passed through it to one back end, and through the bare
 * driver to the others, a sample is enough to show that the two work together.
 */
export const SAMPLE_STRIDE = 6;

/** Every scenario, and one in `stride` of the tests in each file, starting with its first. */
export async function sampledTests(options: SuiteOptions, stride: number): Promise<ConformanceTest[]> {
  const { supports = [], through = 'driver', files } = options;
  const adapter = typeof through === 'string' ? await loadAdapter(through) : through;
  const scenarios = [
    ...readCaseFiles(files ?? [shippedCases()]).flatMap((file) =>
      scenariosIn(file, adapter, options).filter((_, position) => position % stride === 0),
    ),
    ...((files === undefined && adapter?.scenarios) || []),
    ...(files === undefined && adapter === BARE_DRIVER && options.collections ? DOCUMENT_SCENARIOS : []),
  ];
  return scenarios.map((scenario) => {
    const lacking = scenario.needs?.find((capability) => !supports.includes(capability));
    return {
      feature: scenario.feature,
      name: scenario.name,
      skipped: adapter === undefined ? `${through} is not installed` : lacking && `the back end has no ${lacking}`,
      async run() {
        const driver = await options.open();
        try {
          await scenario.run(driver);
        } finally {
          await driver.close();
        }
      },
    };
  });
}

function scenariosIn(
  { path, format, source }: CaseFile,
  adapter: Adapter | undefined,
  { supports = [], files }: SuiteOptions,
): Scenario[] {
  if (format === 'annotated') {
    // The shipped suites differ only in their indexes, which a tool cannot see.
    const hasEverySuite = files !== undefined || adapter === BARE_DRIVER;
    return readAnnotated(path, source)
      .filter(({ suite }) => hasEverySuite || suite === 0)
      .map((sqlCase) => ({
        ...sqlCase,
        run: (driver) => runSqlCase(sqlCase, driver, adapter ?? BARE_DRIVER, supports.includes('types')),
      }));
  }
  // The format compares columns by position, and a tool's row objects lose those that share a name.
  if (adapter !== BARE_DRIVER) return [];
  return [{ feature: basename(path), name: 'every record', run: (driver) => runSqllogictest(path, source, driver) }];
}
