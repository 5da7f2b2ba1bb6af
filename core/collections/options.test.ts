import { expect, onTestFinished, test, vi } from 'vitest';
import { Database } from '../index.js';

test('a misspelt condition stops the write', () => {
  const database = new Database();
  const users = database.collection('users');
  users.set('a', { n: 1 });
  for (const options of [{ version: 999 }, { ifversion: 0 }, { if_version: 0 }, { ifNotExists: true }]) {
    expect(() => users.set('a', { n: 2 }, options)).toThrow('its condition is ifVersion');
    expect(() => users.delete('a', options)).toThrow('its condition is ifVersion');
  }
  expect(() => database.kv.set('a', 1, { ttl: 5, ifVersion: 1 })).toThrow('use a collection');
  expect(() => database.kv.delete('a', { ifVersion: 1 })).toThrow('use a collection');
  expect([users.get('a'), database.kv.has('a')]).toEqual([{ n: 1 }, false]);
});

test('any other unknown option gets one warning', () => {
  const warn = vi.spyOn(process, 'emitWarning').mockReturnValue();
  onTestFinished(() => warn.mockRestore());
  const database = new Database();
  const users = database.collection('users');
  for (const key of ['a', 'b']) database.kv.set(key, 1, { ttl: 5 });
  users.all({ limit: 1, reverse: true });
  users.createIndex('n', 'n', { caseblind: true }).between(1, 2, { excludeLow: true, desc: true });
  expect(warn.mock.calls).toEqual(
    [
      'kv.set ignores the option ttl',
      'Collection.all ignores the option limit',
      'Collection.createIndex ignores the option caseblind: did you mean caseBlind?',
      'CollectionIndex.between ignores the option desc',
    ].map((message) => [message, { code: 'SHEAF_IGNORED_OPTION' }]),
  );
});
