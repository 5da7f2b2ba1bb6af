-- feature: Functions

-- test: text functions count characters
SELECT length('né😀'), substr('né😀!', -2, 1), instr('né😀', '😀'), upper('né'), replace('aXa', 'a', 'bb'), trim('-a-', '-');
/* result: (3, '😀', 3, 'Né', 'bbXbb', 'a') */

-- test: values are formatted and quoted
SELECT printf('%05.1f|%-3s|%,d', 2.25, 'a', 1234567), quote('it''s'), hex('é'), unhex('00ff'), concat_ws('-', 1, NULL, 2);
/* result: ('002.3|a  |1,234,567', "'it''s'", 'C3A9', x'00ff', '1-2') */

-- test: numbers round away from zero
SELECT round(2.5), round(-1.25, 1), abs(-3), sign(-0.5), pow(2, 10), max(1, 2.5, 2), coalesce(NULL, 4), nullif(1, 1);
/* result: (3, -1.3, 3, -1, 1024, 2.5, 4, NULL) */

-- test: dates take modifiers
SELECT date('2024-01-31', '+1 month'), datetime(0, 'unixepoch'), strftime('%j %w', '2024-03-01'), unixepoch('1970-01-02');
/* result: ('2024-03-02', '1970-01-01 00:00:00', '061 5', 86400) */

-- test: JSON functions read and write text
SELECT '{"a":[1,{"b":2}]}' -> '$.a[1]' AS a, '{"a":"x"}' ->> 'a' AS b, json_set('{}', '$.n', json_array(1, 'z')) AS c;
/* result: {a: '{"b":2}', b: 'x', c: '{"n":[1,"z"]}'} */

-- test: json_each gives a row for each member
SELECT key, value, type FROM json_each('{"a":1,"b":[2]}');
/* result: ('a', 1, 'integer') ('b', '[2]', 'array') */

-- test: an unknown function, or a wrong count of arguments, is an error
SELECT absent(1);
-- error: no such function: absent
SELECT abs(1, 2);
-- error: wrong number of arguments to function abs

-- test: JSON stays JSON through nullif
SELECT json_array(nullif(json('[1]'), '[]'), nullif(json('[]'), '[]'), nullif('[1]', '[]'));
/* result: ('[[1],null,"[1]"]') */
