// The application is a site for holiday rentals. Every key is random text, and every foreign key has an index.
import type { Knex } from 'knex';

function keyedByUuid(table: Knex.CreateTableBuilder): void {
  table.string('id', 36).notNullable().primary();
}

function belongsTo(table: Knex.CreateTableBuilder, column: string, parent: string): Knex.ReferencingColumnBuilder {
  return table.string(column, 36).notNullable().references('id').inTable(parent).onDelete('CASCADE');
}

const MIGRATIONS: Readonly<Record<string, (schema: Knex.SchemaBuilder) => Knex.SchemaBuilder>> = {
  '1-accounts': (schema) =>
    schema
      .createTable('members', (table) => {
        keyedByUuid(table);
        table.string('email').notNullable().unique();
        table.string('name').notNullable();
      })
      .createTable('sessions', (table) => {
        table.string('token').notNullable().primary();
        belongsTo(table, 'member_id', 'members').index();
        table.integer('requests').notNullable().defaultTo(0);
      }),
  '2-homes': (schema) =>
    schema.createTable('homes', (table) => {
      keyedByUuid(table);
      belongsTo(table, 'host_id', 'members').index();
      table.string('town').notNullable();
      table.string('title').notNullable();
      table.text('description');
      table.integer('beds').notNullable();
      table.integer('nightly_cents').notNullable();
      table.index(['town', 'nightly_cents']);
    }),
  '3-stays': (schema) =>
    schema.createTable('stays', (table) => {
      keyedByUuid(table);
      belongsTo(table, 'home_id', 'homes');
      belongsTo(table, 'guest_id', 'members').index();
      table.string('arrival', 10).notNullable();
      table.string('departure', 10).notNullable();
      table.integer('total_cents').notNullable();
      table.index(['home_id', 'arrival']);
    }),
  '4-reviews': (schema) =>
    schema.createTable('reviews', (table) => {
      keyedByUuid(table);
      belongsTo(table, 'stay_id', 'stays').unique();
      table.integer('stars').notNullable();
      table.text('body').notNullable();
    }),
  '5-stay-status': (schema) =>
    schema.alterTable('stays', (table) => {
      table.string('status').notNullable().defaultTo('booked');
    }),
};

/** Runs the migrations through Knex's own migrator. */
export async function migrate(db: Knex): Promise<void> {
  const migrationSource: Knex.MigrationSource<string> = {
    getMigrations: async () => Object.keys(MIGRATIONS),
    getMigrationName: (name) => name,
    getMigration: async (name) => ({
      up: ({ schema }) => MIGRATIONS[name](schema),
      down: () => Promise.reject(new Error('the benchmark rolls back no migration')),
    }),
  };
  await db.migrate.latest({ migrationSource });
}
