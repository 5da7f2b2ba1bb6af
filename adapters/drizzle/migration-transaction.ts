import { type Connection, type Driver, suspendForeignKeys } from '../../core/driver/index.js';

/** Runs `work` in one transaction, with foreign keys off. If it answers that it changed anything, they are checked before the commit. */
export async function inMigrationTransaction(
  driver: Driver,
  work: (connection: Connection) => Promise<boolean>,
): Promise<void> {
  const connection = await driver.connect();
  try {
    const foreignKeys = await suspendForeignKeys(connection);
    const checkedWork = async (transaction: Connection): Promise<void> => {
      if (await work(transaction)) await foreignKeys.check();
    };
    await connection.transaction(checkedWork).finally(foreignKeys.resume);
  } finally {
    await connection.close();
  }
}
