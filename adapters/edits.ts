/**
 * Every tool takes an update as an object of columns and values, which has no place for `SET l.n = 0 FOR l IN lines END`,
 * for UNSET or for DO MERGE. So such an item travels in that object under a key of its own, with its whole SQL as the value:
 *
 *     { state: 'paid', 'sheaf:set:1': sql`cust['id'] = ?`, 'sheaf:unset:2': sql`cust['note']` }
 *
 * Each key is new, so that objects can be spread together. The tool's adapter knows the keys, and writes only their values.
 */
import { SheafError } from '../core/driver/index.js';

/** Changes to give to an update, alone or spread among its columns. */
export interface Edits {
  readonly [key: `sheaf:${string}`]: never;
}

export type EditKind = 'set' | 'unset' | 'merge';

/** A plugin may have changed the key's case. */
export function editKindOf(key: string): EditKind | undefined {
  const kind = /^sheaf:(\w+):/i.exec(key)?.[1].toLowerCase();
  return kind === 'set' || kind === 'unset' || kind === 'merge' ? kind : undefined;
}

export function misplacedMerge(): SheafError {
  const message = 'mergeRow() must be all that an insert does on a conflict, with no other column and no condition';
  return new SheafError(message, 'SQLITE_MISUSE');
}

export function misplacedUnset(): SheafError {
  return new SheafError('unset() works only in an update, and not on a conflict of an insert', 'SQLITE_MISUSE');
}

/** Makes a tool's fragment of SQL from text and other fragments. */
export type Template<Fragment> = (text: TemplateStringsArray, ...parts: Fragment[]) => Fragment;

/** An item of SET or UNSET. The grammar has one WHEN after all the FORs, so the parts are kept until the last is known. */
interface Item<Fragment> {
  readonly kind: EditKind;
  readonly change: Fragment;
  readonly loops?: Fragment;
  readonly condition?: Fragment;
}

let lastKey = 0;

/** Writes edits as the fragments of one tool. */
export class EditWriter<Fragment extends object> {
  readonly #sql: Template<Fragment>;
  readonly #items = new WeakMap<object, Item<Fragment>>();

  constructor(sql: Template<Fragment>) {
    this.#sql = sql;
  }

  assign(target: Fragment, value: Fragment): Edits {
    return this.#write({ kind: 'set', change: this.#sql`${target} = ${value}` });
  }

  unset(target: Fragment): Edits {
    return this.#write({ kind: 'unset', change: target });
  }

  mergeRow(): Edits {
    return this.#write({ kind: 'merge', change: this.#sql`merge` });
  }

  /** Makes each of the edits apply to those elements of `array` that meet the condition. */
  forEach(variable: Fragment, array: Fragment, edits: object, when: Fragment | undefined): Edits {
    const sql = this.#sql;
    const looped = Object.entries(edits).map(([key, fragment]) => {
      const item = this.#items.get(fragment);
      if (item === undefined || item.kind === 'merge')
        throw new SheafError(`forEach() takes what assign(), unset() and forEach() give, not ${key}`, 'SQLITE_MISUSE');
      const loop = sql`for ${variable} in ${array}`;
      return this.#write({
        ...item,
        loops: item.loops ? sql`${item.loops} ${loop}` : loop,
        condition: when && item.condition ? sql`(${when}) and (${item.condition})` : (when ?? item.condition),
      });
    });
    return Object.assign({}, ...looped);
  }

  #write(item: Item<Fragment>): Edits {
    const sql = this.#sql;
    const { kind, change, loops, condition } = item;
    const end = condition ? sql`when ${condition} end` : sql`end`;
    const fragment = loops ? sql`${change} ${loops} ${end}` : sql`${change}`;
    this.#items.set(fragment, item);
    const edits: Edits = {};
    Reflect.set(edits, `sheaf:${kind}:${++lastKey}`, fragment);
    return edits;
  }
}
