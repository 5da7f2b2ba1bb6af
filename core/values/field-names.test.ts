import { expect, test } from 'vitest';
import { assignerFor } from './field-names.js';
import { fromJavaScript, toJavaScript } from './javascript.js';

test.each([
  ['plain', true],
  ['"] = 1; throw 1; //\n\u2028\\', true],
  ['constructor', true],
  ['__proto__', false],
])('a field named %j comes back as it was, however often', (name, isCompiled) => {
  const given = Object.fromEntries([
    [name, { inner: 1 }],
    ['text', 'a'],
    ['none', null],
  ]);
  const document = fromJavaScript(given, 'native', () => 'it');
  for (let i = 0; i < 100; i++) {
    const exported = toJavaScript(document);
    expect(Object.entries(exported)).toEqual(Object.entries(given));
    expect(Object.getPrototypeOf(exported)).toBe(Object.prototype);
  }
  expect(assignerFor(document.names) !== undefined).toBe(isCompiled);
});
