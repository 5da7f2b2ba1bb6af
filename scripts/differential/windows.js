const AGGREGATES = ['count', 'sum', 'total', 'avg', 'min', 'max'];

export const direction = (random) =>
  random.maybe(35, ' DESC') + random.maybe(20, random.pick([' NULLS FIRST', ' NULLS LAST']));

/** A call of a window function. `keys` put the rows in a total order, for the calls that can tell peers apart. */
export function windowCall(random, expressions, keys) {
  const value = () => expressions.value(1);
  const partition = random.maybe(50, `PARTITION BY ${expressions.column()} `);
  const byValue = `${partition}ORDER BY ${expressions.column()}${direction(random)}`;
  const byRow = `${byValue}, ${keys.join(', ')}`;
  const aggregate = `${random.pick(AGGREGATES)}(${value()})${random.maybe(20, ` FILTER (WHERE ${expressions.predicate(0)})`)}`;
  const positional = random.pick([
    `first_value(${value()})`,
    `last_value(${value()})`,
    `nth_value(${value()}, 2)`,
    `group_concat(quote(${value()}))`,
  ]);
  return random.oneOf(
    () => `${random.pick(['rank', 'dense_rank', 'percent_rank', 'cume_dist'])}() OVER (${byValue})`,
    () =>
      `${random.pick(['row_number()', 'ntile(3)', `lag(${value()})`, `lead(${value()}, 2, ${value()})`])} OVER (${byRow})`,
    () => `${positional} OVER (${byRow} ${frame(random, random.pick(['ROWS', 'GROUPS']))})`,
    () => `canonical(${aggregate} OVER (${random.pick([partition, byValue])}))`,
    () => `canonical(${aggregate} OVER (${byRow} ${frame(random, 'ROWS')}))`,
    () => `canonical(${aggregate} OVER (${byValue} ${frame(random, 'GROUPS')}))`,
    () => `canonical(${aggregate} OVER (${byValue} ${frame(random, 'RANGE')}))`,
  );
}

function frame(random, unit) {
  const offset = () => random.pick(unit === 'RANGE' ? [0, 1, 1.5, 3] : [0, 1, 2, 3]);
  const bounds = () => [
    'UNBOUNDED PRECEDING',
    `${offset()} PRECEDING`,
    'CURRENT ROW',
    `${offset()} FOLLOWING`,
    'UNBOUNDED FOLLOWING',
  ];
  const start = random.between(0, 3);
  const end = random.between(Math.max(start, 1), 4);
  const exclusion = random.maybe(35, ` EXCLUDE ${random.pick(['NO OTHERS', 'CURRENT ROW', 'GROUP', 'TIES'])}`);
  return `${unit} BETWEEN ${bounds()[start]} AND ${bounds()[end]}${exclusion}`;
}
