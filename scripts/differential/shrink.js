import { compare } from './round.js';

/** A short script that, like the given one, ends in a difference. */
export function shrink(statements) {
  const earlier = statements.slice(0, -1).filter(({ sql }) => !/^(SELECT|WITH)/.test(sql));
  return dropStatements(simplifyLast(dropStatements([...earlier, statements.at(-1)])));
}

function endsInDifference(statements) {
  const last = statements.length - 1;
  const { difference } = compare(
    statements.map((statement, n) => (n < last ? { ...statement, writes: false } : statement)),
  );
  return difference?.position === last;
}

function dropStatements(statements) {
  let kept = statements;
  for (const size of [16, 4, 1]) {
    for (let end = kept.length - 1; end > 0; end -= size) {
      const fewer = [...kept.slice(0, Math.max(end - size, 0)), ...kept.slice(end)];
      if (endsInDifference(fewer)) kept = fewer;
    }
  }
  return kept;
}

/** Replaces parenthesised parts of the last statement with constants, outermost first. */
function simplifyLast(statements) {
  const withLast = (sql) => [...statements.slice(0, -1), { ...statements.at(-1), sql }];
  let { sql } = statements.at(-1);
  for (let start = sql.indexOf(' ('); start >= 0; start = sql.indexOf(' (', start + 1)) {
    const candidates = ['1', '0'].map(
      (constant) => `${sql.slice(0, start)} ${constant}${sql.slice(closing(sql, start + 1) + 1)}`,
    );
    sql = candidates.find((candidate) => endsInDifference(withLast(candidate))) ?? sql;
  }
  return withLast(sql);
}

function closing(sql, opening) {
  let position = opening;
  for (let depth = 1; depth > 0; ) {
    position++;
    if (sql[position] === '(') depth++;
    if (sql[position] === ')') depth--;
  }
  return position;
}
