import { TableBuilder } from './sqlite-dialect.js';

export class SheafTableBuilder extends TableBuilder {}

Object.assign(SheafTableBuilder.prototype, {
  /** Knex's own `references('users.address.zip')` keeps only the table and the column. */
  foreign(this: SheafTableBuilder, ...args: unknown[]): unknown {
    const chain: { references(target: unknown): unknown } = Reflect.apply(TableBuilder.prototype.foreign, this, args);
    const [key] = this._statements[this._statements.length - 1].args;
    const { references } = chain;
    chain.references = (target) => {
      const next = references(target);
      if (typeof target === 'string' && target.includes('.')) key.references = target.slice(target.indexOf('.') + 1);
      return next;
    };
    return chain;
  },
});
