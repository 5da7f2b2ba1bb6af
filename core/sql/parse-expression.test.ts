import { describe, expect, test } from 'vitest';
import { outline } from './outline.fixture.js';
import { parseExpression, parseStatement } from './parser.js';

const reads = (cases) => test.each(cases)('%s', (sql, tree) => expect(outline(parseExpression(sql))).toBe(tree));

describe('operators', () => {
  reads([
    ['1 + 2 * 3 || 4 - 5', '(- (+ 1 (* 2 (|| 3 4))) 5)'],
    ['1 & 2 ^ 3 | 4 < 5 == 6', '(= (< (| (^ (& 1 2) 3) 4) 5) 6)'],
    ['1 OR 2 AND NOT 3 != 4 AND 5 OR 6', '(or 1 (and 2 (not (<> 3 4)) 5) 6)'],
    ['-a COLLATE nocase ->> 1', '(->> (collate (- <a>)) 1)'],
    ['1 + NOT 2 + 3', '(+ 1 (not (+ 2 3)))'],
    ['a ISNULL + 1', '(+ (is <a> null) 1)'],
    ['a NOT NULL IS NOT DISTINCT FROM TRUE', '(is (is not <a> null) <TRUE>)'],
    ['a NOT BETWEEN 1 = 2 AND 3 AND 4', '(and (!between <a> (= 1 2) 3) 4)'],
    ['a NOT ILIKE b ESCAPE c = 1', '(= (!ilike <a> <b> <c>) 1)'],
    ['a IN ((SELECT 1))', '(in-query <a>)'],
    ['a IN ((SELECT 1), 2)', '(in-list <a> (subquery) 2)'],
    ['a = ANY (SELECT 1)', '(in-query <a>)'],
    ['a <> ALL (VALUES (1))', '(!in-query <a>)'],
    ['EVERY(a) > ANY((SELECT b))', '(> (all <a>) (any (subquery)))'],
    ['a IN b.c[0]', '(in-value <a> <b><c>/#0)'],
    ["a IN 't'", '(in-value <a> <t>)'],
    ['a IN main.f(?)', '(in-value <a> (f ?0))'],
    ['NEXT VALUE FOR s + next', "(+ (nextval 's') <next>)"],
    ['sum(a ORDER BY b) FILTER (WHERE c) OVER (PARTITION BY d ROWS 1 PRECEDING)', '(sum <a> <b> <c> <d> 1)'],
  ]);
});

describe('literals', () => {
  reads([
    ['(1_000, 1., .5, 1e2, 1e999)', '(row 1000 1.0 0.5 100.0 Infinity)'],
    ['(9007199254740992, 09223372036854775807)', '(row 9007199254740992n 9223372036854775807n)'],
    ['(-9223372036854775808, -9223372036854775808.0)', '(row -9223372036854775808n (- 9223372036854776000))'],
    ['(0xffff_ffff_ffff_ffff, 0X00000000000000001F, 0x0)', '(row -1 31 0)'],
    ["('it''s', '''''', x'0aFF', '\ud800')", "(row 'it's' '''' x0aff '\ufffd')"],
    ['("a""b", `c``d`, \'e\'.f, \u212aey)', '(row <a"b> <c`d> <e><f> <\u212aey>)'],
  ]);
});

describe('documents, arrays and paths', () => {
  reads([
    ['{"a":1,b:c,\'d\': :p,order:null,e:"x\\"\\u0041"}', `{a:1 b:<c> d:?0 order:null e:'x"A'}`],
    ['{a: "b" || "c", d: f("e"), g: ARRAY["h"], i: j["k"]}', '{a:(|| <b> <c>) d:(f <e>) g:[<h>] i:<j>/#<k>}'],
    ['([a], [order], [first name], [#a])', '(row <a> <order> <first name> <#a>)'],
    ['([2020], [null], [])', '(row <2020>|[2020] <null>|[null] <>|[])'],
    ['[Price (USD)]', '<Price (USD)>|[(Price <USD>)]'],
    ['["a]", [1, 2]]', "['a]' <1, 2>|[1 2]]"],
    ["[it's] + [a--b] + [2020].a", "(+ (+ <it's> <a--b>) <2020><a>)"],
    ['ARRAY[a][0]', '[<a>]/#0'],
    ['a.0.1.b[*][c + 1].d', '<a>/#0/#1/b/*/#(+ <c> 1)/d'],
    ['(f(a).b[0], (a).1, ?.a, {a: 1}.a)', '(row (f <a>)/b/#0 <a>/#1 ?0/a {a:1}/a)'],
  ]);

  test.each(['f(x)[y]', '(x)[y]', 'x [y]', '?[y]', 'array [y]'])('%s has an alias', (sql) => {
    expect(parseStatement(`SELECT ${sql}`).statement.first.columns[0].alias.text).toBe('y');
  });

  test('an array of patterns is not a table and a star', () => {
    const [column] = parseStatement('SELECT ["[a-z].*"]').statement.first.columns;
    expect(outline(column.expression)).toBe("['[a-z].*']");
  });
});

describe('parameters', () => {
  test.each([
    ['?, :a, ?5, @a, :a, ?, ?2', [undefined, ':a', undefined, undefined, '?5', '@a', undefined]],
    ['[:a b], [?3 c], :b, :a', [':b', ':a']],
    ['{a:b, c:1, d::e}', [':e']],
  ])('%s', (columns, names) => {
    expect(parseStatement(`SELECT ${columns}`).parameters).toEqual(names);
  });
});

describe('limits', () => {
  const nestings = [
    ['(', ')'],
    ['- ', ''],
    ['[', ']'],
    ['{"a":', '}'],
    ['f(', ')'],
    ['', ' + 1'],
  ];
  const nest = (open, close, depth) => `${open.repeat(depth)}1${close.repeat(depth)}`;

  test.each(nestings)('%s1%s nests 999 deep, and no deeper than the limit', (open, close) => {
    expect(() => parseExpression(nest(open, close, 999))).not.toThrow();
    for (const depth of [1001, 100_000]) {
      expect(() => parseExpression(nest(open, close, depth))).toThrow(
        'Expression tree is too large (maximum depth 1000)',
      );
    }
  });

  test('chains inside one another add their heights', () => {
    const chain = ' + 1'.repeat(600);
    expect(() => parseExpression(`(1${chain}) * (1${chain})`)).not.toThrow();
    expect(() => parseExpression(`(SELECT 1${chain})${chain}`)).toThrow('too large');
  });

  test('running out of stack is a SheafError', () => {
    expect(() => parseExpression(nest('1 IN ((f() OVER (ORDER BY ', ')))', 100_000))).toThrow(
      expect.objectContaining({ name: 'SheafError' }),
    );
  });

  test('long chains, lists and strings are not limited', () => {
    expect(parseExpression(`${'a OR '.repeat(9_999)}a`).operands).toHaveLength(10_000);
    expect(parseExpression(`a IN (${'?,'.repeat(99_999)}?)`).set.items).toHaveLength(100_000);
    expect(parseExpression(`'${"a''".repeat(1_000_000)}'`).value).toBe("a'".repeat(1_000_000));
  });

  test('nested brackets that fail late are not read again and again', () => {
    expect(() => parseExpression(`${'[[1], '.repeat(200)}+]`)).toThrow('syntax error');
  });
});
