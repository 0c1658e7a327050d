import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sql } from '../../src/platform/database.ts';
import {
  appliedMigrations,
  knownMigrations,
  migrate,
} from '../../src/platform/postgres/migrate.ts';
import { freshDatabase } from '../support/database.ts';
import { capturedLog } from '../support/log.ts';

const { log } = capturedLog();

test('of several that migrate at once, one applies everything', async (t) => {
  const { url, close } = await freshDatabase({ empty: true });
  t.after(close);
  const results = await Promise.all([1, 2, 3, 4].map(() => migrate(url, log)));
  assert.deepEqual(
    results.filter((applied) => applied.length > 0),
    [await knownMigrations()],
  );
});

test('a migration that fails takes those before it back', async (t) => {
  const { url, database, close } = await freshDatabase({ empty: true });
  t.after(close);
  await database.run(sql`CREATE TABLE keys ()`);
  await assert.rejects(migrate(url, log), /"keys" already exists/);
  assert.deepEqual(await appliedMigrations(database), []);
  assert.equal(await database.run(sql`SELECT FROM pg_tables WHERE tablename = 'accounts'`), 0);
});

test('a schema newer than the program is refused by name', async (t) => {
  const { url, database, close } = await freshDatabase();
  t.after(close);
  await database.run(sql`INSERT INTO migrations (name, run_on) VALUES ('999_future', now())`);
  await assert.rejects(migrate(url, log), /newer than this program: it has 999_future/);
});
