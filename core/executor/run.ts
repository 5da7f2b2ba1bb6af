import type { DatabaseName, Trigger } from '../catalog/objects.js';
import type { PlanningContext } from '../planner/context.js';
import type { Durability } from '../storage/engine.js';
import type { View } from '../storage/snapshot.js';
import type { Store } from '../storage/store.js';
import type { Transaction } from '../storage/transaction.js';
import type { Tree } from '../storage/tree.js';
import type { TreeWriter } from '../storage/tree-writer.js';
import type { Integer, Value } from '../values/value.js';
import type { StatementLimits } from './meter.js';
import { hasLimits, Meter } from './meter.js';
import { Scratch } from './operators/scratch.js';
import type { Violations } from './write/violations.js';

/** What pragmas can change about one connection. It is replaced, never changed, so a plan can tell that it is stale. */
export interface Settings extends StatementLimits {
  readonly foreignKeys: boolean;
  /** It lasts until the transaction ends. */
  readonly deferForeignKeys: boolean;
  readonly recursiveTriggers: boolean;
  readonly ignoreCheckConstraints: boolean;
  readonly legacyAlterTable: boolean;
  readonly queryOnly: boolean;
  /** Whether the tables that it creates read their declared types as SQLite does. */
  readonly sqliteTypes: boolean;
  readonly durability: Durability;
  /** Milliseconds to wait for the write lock. */
  readonly busyTimeout: number;
  /** The memory that a transaction, a sort, a grouping or a join may each hold before it spills. */
  readonly workBytes: number;
  /** Whether SQL may name files other than the database's own. No pragma changes it. */
  readonly fileAccess: boolean;
  /** The values given to pragmas that have no effect here. */
  readonly tuning: ReadonlyMap<string, Value>;
}

/** What running a statement needs of a connection. */
export interface ExecutionContext extends PlanningContext {
  /** Where the main database is kept. */
  readonly store: Store;
  settings: Settings;
  changes: number;
  totalChanges: number;
  lastInsertRowid: Integer;
  /** Whether the user has begun a transaction. */
  readonly inTransaction: boolean;
  readonly isReadOnly: boolean;
  /** The database's file, or the empty text if it has none. */
  readonly filename: string;
  /** Changes when another connection commits. */
  readonly dataVersion: number;
  /** Broken foreign keys that may wait until the commit. */
  readonly deferredViolations: Violations;
  /** The statement must have announced that it writes this database. */
  transaction(database: DatabaseName): Transaction;
  /** Brings `catalog` up to date with the statement's own changes to the schema. */
  reloadCatalog(): void;
}

/** Work that can pause. It yields now and then, and whoever runs it decides whether to go on at once, later or never. */
export type Pausable<Result = void> = Generator<void, Result, void>;

/** Does the work without pausing. */
export function complete<Result>(work: Pausable<Result>, { meter }: Run): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
    meter?.checkClock();
  }
}

/** About how many rows pausable work handles between two yields. */
export const FUEL = 1024;

interface Stored {
  readonly database: DatabaseName;
  readonly tree: number;
}

/** One execution of a statement, or of a trigger within it. Compiled code keeps all its state here, and so can be shared. */
export class Run {
  /** Hash tables, cursors and the results of subqueries, in the slots that the compiler gave them. */
  readonly state: unknown[] = [];
  fuel = FUEL;
  /** The rows that the write under way has changed. */
  changes = 0;
  /** The run of the whole statement. */
  readonly root: Run;
  readonly depth: number;
  /** Foreign keys that the statement has broken, and must mend before it ends. Only the root has them. */
  violations: Violations | undefined = undefined;
  /** Only the root has it, once it has been asked for. */
  now: number | undefined = undefined;
  /** Set if the statement has limits. All its runs share one. */
  readonly meter: Meter | undefined;
  #scratch: Scratch | undefined = undefined;

  constructor(
    readonly context: ExecutionContext,
    readonly parameters: readonly Value[],
    readonly main: View,
    readonly temp: View,
    readonly parent?: Run,
    readonly trigger?: Trigger,
  ) {
    this.root = parent?.root ?? this;
    this.depth = parent === undefined ? 0 : parent.depth + 1;
    this.meter = parent?.meter ?? (hasLimits(context.settings) ? new Meter(context.settings) : undefined);
  }

  /** A run for a trigger or a foreign key's action. */
  nested(parameters: readonly Value[], trigger?: Trigger): Run {
    this.meter?.count(1);
    return new Run(this.context, parameters, this.main, this.temp, this, trigger);
  }

  tree({ database, tree }: Stored): Tree {
    return (database === 'main' ? this.main : this.temp).tree(tree);
  }

  writer({ database, tree }: Stored): TreeWriter {
    return this.context.transaction(database).tree(tree);
  }

  /** Uses up fuel, and says whether it is time to yield. */
  spend(rows: number): boolean {
    if (this.meter !== undefined) return this.meter.spend(rows);
    this.fuel -= rows;
    if (this.fuel >= 0) return false;
    this.fuel = FUEL;
    return true;
  }

  /** What one sort, grouping or join may hold before it spills. */
  get workBytes(): number {
    const { workBytes, statementBytes } = this.context.settings;
    return Math.min(workBytes, statementBytes / 4);
  }

  get scratch(): Scratch {
    this.root.#scratch ??= new Scratch();
    return this.root.#scratch;
  }

  close(): void {
    this.#scratch?.close();
  }
}
