import type { Driver, DriverOptions } from '../../core/driver/index.js';

/** Knex's `connection`: a database to open, or a driver that stays its owner's to close. */
export type SheafConnectionConfig = (DriverOptions & { readonly filename: string }) | { readonly driver: Driver };

// Knex's `connection` is a closed union of interfaces, so ours has to join two of its members.
declare module 'knex' {
  namespace Knex {
    interface Sqlite3ConnectionConfig extends DriverOptions {}

    /** This one requires no field, so it can stand for a lone `driver`. */
    interface MariaSqlConnectionConfig {
      driver?: Driver;
    }
  }
}
