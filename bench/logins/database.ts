import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { createSealer } from '../../src/platform/keys/sealer.ts';
import { HOME, SCOPE } from './home.ts';

export const TOTP_SECRET = 'GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ';
const WITH_AN_APP = 1000;

/** Fills a migrated database with people who have each logged in once: user0, user1 and so on. */
export async function openBenchDatabase({ url, secret }, directory: string, accounts: number) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(`
    CREATE TEMPORARY TABLE people AS
      SELECT md5(n::text) AS id, 'saml:${HOME}' AS home, 'user' || n || '@${SCOPE}' AS name,
             'User' || n || ' Example' AS full_name
      FROM generate_series(0, ${accounts - 1}) AS n;
    INSERT INTO accounts (id, created_at) SELECT id, now() FROM people;
    INSERT INTO identities (id, account_id, home, name, mail, created_at, last_seen_on)
      SELECT id, id, home, full_name, name, now(), date_trunc('day', now(), 'UTC') FROM people;
    INSERT INTO identifiers (home, value, kind, identity_id)
      SELECT home, name, kind, id FROM people, unnest(ARRAY['subject-id', 'eppn']) AS kind;
    INSERT INTO audit (at, event, actor, account_id, reference, detail)
      SELECT now(), 'login', 'user', id, upper(left(md5(id), 11)),
             json_build_object('service', 'saml', 'home', home, 'reason', repeat('because ', 20))
      FROM people;
    DROP TABLE people`);
  await giveApps(client, createSealer(secret));
  await client.query('VACUUM ANALYZE accounts, identities, identifiers, audit, factors');
  await client.query('CHECKPOINT');

  async function logStatements(which: 'all' | 'none') {
    await client.query(`ALTER SYSTEM SET log_statement = '${which}'`);
    await client.query('SELECT pg_reload_conf()');
    await sleep(100);
  }
  const logged = () =>
    readFileSync(join(directory, 'postgres.log'), 'utf8').split(/LOG: {2}(?:execute|statement)/)
      .length;

  return {
    /** Counted by Postgres, BEGIN and COMMIT included. */
    async statementsIn(work: () => Promise<unknown>) {
      await logStatements('all');
      const before = logged();
      await work();
      const count = logged() - before;
      await logStatements('none');
      return count;
    },
    /** Stands in for waiting until the apps show their next code. */
    forgetUsedCodes: () => client.query('UPDATE factors SET counter = 1'),
    /** Stands in for an hour's wait, after which the sweep finds them. */
    expireSessions: () =>
      client.query(
        `UPDATE sessions SET expires_at = now(); UPDATE seen_assertions SET expires_at = now()`,
      ),
    async expiredSessions() {
      const { rows } = await client.query(
        'SELECT count(*) FROM sessions WHERE expires_at <= now()',
      );
      return Number(rows[0].count);
    },
    vacuum: () => client.query('VACUUM (ANALYZE)'),
    /** What a row of this table takes on disk, with its indexes. */
    async bytesARow(table: string) {
      const { rows } = await client.query(
        `SELECT pg_total_relation_size('${table}') / count(*) AS bytes FROM ${table}`,
      );
      return Number(rows[0].bytes);
    },
    /** In bytes, since the cluster was made. */
    async walWritten() {
      const { rows } = await client.query(`SELECT pg_current_wal_insert_lsn() - '0/0' AS bytes`);
      return Number(rows[0].bytes);
    },
    close: () => client.end(),
  };
}

async function giveApps(client: pg.Client, sealer) {
  const ids = Array.from({ length: WITH_AN_APP }, (_, n) =>
    createHash('md5').update(String(n)).digest('hex'),
  );
  await client.query(
    `INSERT INTO factors (id, account_id, kind, name, level, sealed_secret, counter, created_at, last_used_at)
     SELECT id, id, 'totp', 'App', 'mfa', sealed, 1, now(), now()
     FROM unnest($1::text[], $2::text[]) AS apps (id, sealed)`,
    [ids, ids.map((id) => sealer.seal(TOTP_SECRET, `totp ${id}`))],
  );
}
