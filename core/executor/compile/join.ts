import { freeVariables } from '../../planner/analysis.js';
import type { Expr, Variable } from '../../planner/expr.js';
import type { Hash, Join, Plan } from '../../planner/plan.js';
import { combineHashes, hashValue } from '../../values/hash.js';
import { HashTable } from '../operators/hash-table.js';
import { truth, value, values } from './expression.js';
import {
  type Advance,
  also,
  bindRow,
  type Consumer,
  keptOf,
  loop,
  type Needed,
  open,
  openCoroutine,
  produce,
} from './pipeline.js';
import { Routine } from './routine.js';

export function produceJoin(routine: Routine, join: Join, needed: Needed, consume: Consumer): void {
  const { type, left, right } = join;
  if (right.kind === 'hash' && (type === 'right' || type === 'full')) {
    loop(routine, openKeepingRight(routine, join, right, needed), consume);
    return;
  }
  const neededOfLeft = also(needed, [...freeVariables(right)]);
  produce(routine, left, neededOfLeft, () => {
    // Whatever is not computed by now would be computed again for each row of the right side.
    for (const variable of keptOf(left, neededOfLeft)) if (routine.computed.has(variable)) routine.load(variable);
    if (type === 'left') produceOptional(routine, join, needed, consume);
    else produce(routine, right, needed, consume);
  });
}

/** The rows of the right side, or one row of NULLs if it has none. */
function produceOptional(routine: Routine, { right }: Join, needed: Needed, consume: Consumer): void {
  const kept = keptOf(right, needed);
  const advance = open(routine, right, needed);
  const [hasMatched, isLast] = [routine.mutable('false', 'matched'), routine.mutable('false', 'last')];
  const [rows, found] = [routine.module.name('rows'), routine.module.name('found')];
  routine.block(`${rows}: while (!${isLast})`, () => {
    const names = kept.map(() => routine.mutable('null'));
    routine.block(`${found}:`, () => {
      loop(routine, advance, () => {
        for (const [index, variable] of kept.entries()) routine.emit(`${names[index]} = ${routine.load(variable)};`);
        routine.emit(`${hasMatched} = true;\nbreak ${found};`);
      });
      routine.emit(`if (${hasMatched}) break ${rows};\n${isLast} = true;`);
    });
    for (const [index, variable] of kept.entries()) routine.bind(variable, names[index]);
    consume();
  });
}

/** RIGHT and FULL joins: each left row's matches, and at the end the right rows that had none. */
function openKeepingRight(routine: Routine, join: Join, right: Hash, needed: Needed): Advance {
  const [keptLeft, keptRight] = [keptOf(join.left, needed), keptOf(right, needed)];
  const neededBelow = also(needed, join.on);
  const nulls = (count: number): string[] => new Array<string>(count).fill('null');
  return openCoroutine(routine, join, [...keptLeft, ...keptRight], (inner, give) => {
    const table = buildTable(inner, right, neededBelow);
    const matched = inner.hold(`new Uint8Array(${table}.rows.size)`);
    produce(inner, join.left, neededBelow, () => {
      const hasMatched = inner.mutable('false', 'matched');
      const probe = openHash(inner, right, neededBelow, table);
      const matching: Advance = (label) => {
        probe.advance(label);
        for (const condition of join.on) inner.emit(`if (!${truth(inner, condition)}) continue ${label};`);
      };
      loop(inner, matching, () => {
        inner.emit(`${hasMatched} = true;\n${matched}[${probe.entry}] = 1;`);
        give(values(inner, [...keptLeft, ...keptRight]));
      });
      if (join.type === 'full')
        inner.block(`if (!${hasMatched})`, () => give([...values(inner, keptLeft), ...nulls(keptRight.length)]));
    });
    const all = openHash(inner, { ...right, keys: [] }, neededBelow, table);
    loop(inner, all.advance, () =>
      inner.block(`if (${matched}[${all.entry}] === 0)`, () =>
        give([...nulls(keptLeft.length), ...values(inner, keptRight)]),
      ),
    );
  });
}

function hashOf(routine: Routine, { keys }: Hash, side: (key: Hash['keys'][number]) => Expr): string {
  const hashes = keys.map(
    (key) => `${routine.refer(hashValue)}(${value(routine, side(key))}, ${routine.refer(key.collation)})`,
  );
  return hashes.length === 0
    ? '0'
    : hashes.reduce((sofar, next) => `${routine.refer(combineHashes)}(${sofar}, ${next})`);
}

/** The table is built when first needed, and again only if an outer row that it depends on has changed. */
function buildTable(routine: Routine, hash: Hash, needed: Needed): string {
  const kept = keptOf(hash, needed);
  const whole = { ...hash, indexed: undefined, keys: hash.keys.map((key) => ({ ...key, probe: key.stored })) };
  const outer = [...freeVariables(whole)];
  const neededBelow = also(
    needed,
    hash.keys.map(({ stored }) => stored),
  );
  const fill = (inner: Routine, table: string, plan: Plan): void => {
    produce(inner, plan, neededBelow, () => {
      for (const variable of kept) inner.emit(`${table}.rows.push(${inner.load(variable)});`);
      inner.emit(`${table}.add(${hashOf(inner, hash, ({ stored }) => stored)});`);
    });
    inner.emit(`${table}.index.link();\nreturn ${table};`);
  };
  const create = (inner: Routine, builtFor: readonly Variable[]): string =>
    `new ${inner.refer(HashTable)}(run, ${kept.length}, [${values(inner, builtFor)}])`;
  const build = Routine.define(routine.module, routine.isPausable, outer, (inner) =>
    fill(inner, inner.hold(create(inner, outer), 'table'), hash.input),
  );
  const slot = routine.module.slots.next();
  const args = values(routine, outer);
  if (outer.length === 0 && hash.indexed !== undefined) {
    // Until the budget is spent, each probe gets a table of just its own rows.
    const { plan, budget } = hash.indexed;
    const probed = [...freeVariables(plan)];
    const [small, spent] = [routine.module.slots.next(), routine.module.slots.next()];
    const lookUp = Routine.define(routine.module, routine.isPausable, probed, (inner) => {
      inner.emit(`${spent} = (${spent} ?? 0) + 1 + (${small}?.rows.size ?? 0);`);
      fill(inner, inner.hold(`(${small} ??= ${create(inner, [])}).emptied()`, 'table'), plan);
    });
    const isSpent = `(${spent} ?? 0) >= ${routine.refer(budget)}`;
    const first = routine.call(lookUp, values(routine, probed));
    return routine.hold(`${slot} ?? (${isSpent} ? (${slot} = ${routine.call(build, [])}) : ${first})`, 'table');
  }
  if (outer.length === 0)
    return routine.hold(
      routine.once(hash, () => `(${slot} ??= ${routine.call(build, [])})`),
      'table',
    );
  return routine.hold(`${slot}?.isBuiltFor([${args}]) ? ${slot} : (${slot} = ${routine.call(build, args)})`, 'table');
}

/** `entry` names the number of the stored row that the loop is on. */
export function openHash(
  routine: Routine,
  hash: Hash,
  needed: Needed,
  table = buildTable(routine, hash, needed),
): { advance: Advance; entry: string } {
  const isKeyed = hash.keys.length > 0;
  const isNull = hash.keys.map(({ probe }) => `${value(routine, probe)} === null`).join(' || ');
  const next = routine.mutable(
    isKeyed ? `${isNull} ? -1 : ${table}.index.first(${hashOf(routine, hash, ({ probe }) => probe)})` : '0',
  );
  const entry = routine.module.name('entry');
  const advance: Advance = (label) => {
    routine.emit(`if (${isKeyed ? `${next} < 0` : `${next} >= ${table}.rows.size`}) break ${label};`);
    routine.emit(`const ${entry} = ${next};\n${next} = ${isKeyed ? `${table}.index.next(${entry})` : `${entry} + 1`};`);
    routine.emit(`${table}.rows.load(${entry});`);
    bindRow(routine, keptOf(hash, needed), routine.hold(`${table}.rows.values`), routine.hold(`${table}.rows.offset`));
    routine.spend();
  };
  return { advance, entry };
}
