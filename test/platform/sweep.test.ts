import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { audit } from '../../src/accounts/audit/audit.ts';
import { DAY, MINUTE } from '../../src/platform/clock.ts';
import { sql } from '../../src/platform/database.ts';
import { sweep } from '../../src/platform/postgres/sweep.ts';
import { freshDatabase } from '../support/database.ts';

const { database, close } = await freshDatabase();
after(close);
const now = Date.now();

test("expired rows go, however many; the others stay, and so does what is not Stile's", async () => {
  await database.run(sql`
    INSERT INTO seen_assertions SELECT generate_series(2, 12000), ${new Date(now - MINUTE)}::timestamptz
    UNION ALL VALUES (1, ${new Date(now + MINUTE)}::timestamptz)`);
  await database.run(sql`CREATE TABLE licences AS SELECT timestamptz '2001-01-01' AS expires_at`);
  // It comes first on the search path, and is empty.
  await database.run(sql`CREATE SCHEMA AUTHORIZATION CURRENT_USER`);
  await sweep(database, now, 365);
  assert.equal(await database.run(sql`DELETE FROM seen_assertions`), 1);
  assert.equal(await database.run(sql`SELECT FROM licences`), 1);
});

test('a row that a login has locked is left for the next sweep', async () => {
  await database.run(sql`INSERT INTO seen_assertions VALUES ('held', ${new Date(now - MINUTE)})`);
  await database.transaction(async (transaction) => {
    await transaction.run(sql`SELECT FROM seen_assertions FOR UPDATE`);
    await sweep(database, now, 365);
  });
  assert.equal(await database.run(sql`SELECT FROM seen_assertions`), 1);
  await sweep(database, now, 365);
  assert.equal(await database.run(sql`SELECT FROM seen_assertions`), 0);
});

test('the audit log is kept for its retention and no longer', async () => {
  for (const days of [29, 31]) {
    await audit(database, {
      at: now - days * DAY,
      event: `${days} days`,
      actor: 'user',
      detail: {},
    });
  }
  await sweep(database, now, 30);
  assert.deepEqual(await database.all(sql`SELECT event FROM audit`), [{ event: '29 days' }]);
});
