import assert from 'node:assert/strict';
import { PrismaBetterSqlite3 } from '@prisma/adapter-better-sqlite3';
import client from '@prisma/client';
import Database from 'better-sqlite3';

new Database('prisma.sheaf')
  .exec(`CREATE TABLE "Event" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "name" TEXT NOT NULL,
    "at" DATETIME NOT NULL,
    "done" BOOLEAN NOT NULL,
    "data" JSONB NOT NULL
  );
  CREATE UNIQUE INDEX "Event_name_key" ON "Event"("name");`)
  .close();

const prisma = new client.PrismaClient({ adapter: new PrismaBetterSqlite3({ url: 'file:prisma.sheaf' }) });
const data = { name: 'launch', at: new Date('2026-01-31T09:30:00.123Z'), done: true, data: { tags: ['a'] } };
await prisma.$transaction((tx) => tx.event.create({ data }));
assert.deepEqual(await prisma.event.findMany({ where: { at: { gte: data.at } } }), [{ id: 1, ...data }]);
await assert.rejects(prisma.event.create({ data }), { code: 'P2002' });
await prisma.$disconnect();
