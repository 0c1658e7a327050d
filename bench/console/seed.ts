import { createHash } from 'node:crypto';
import pg from 'pg';
import { MFA, PPT } from '../../src/login/records/levels.ts';
import { createSealer } from '../../src/platform/keys/sealer.ts';
import { TOTP_SECRET } from '../logins/database.ts';
import { HOME, SCOPE } from '../logins/home.ts';

const TABLES = ['accounts', 'identities', 'identifiers', 'factors', 'audit'];
const HOMES = 500;
const SERVICES = 200;
const DAYS = 90;
export const GIVEN_NAMES = 2000;

const md5 = (text: string) => createHash('md5').update(text).digest('hex');
export const accountOf = (n: number) => md5(String(n));
export const givenNameOf = (n: number) => `g${md5(`given ${n % GIVEN_NAMES}`).slice(0, 6)}`;
export const referenceOf = (row: number) =>
  md5(`row ${row}`)
    .toUpperCase()
    .replace(/^(.{5})(.{5}).*/, '$1-$2');

/** Every fourth person is at the configured home, and the rest are spread over the others. */
const homeOf = (n: string) =>
  `CASE WHEN ${n} % 4 = 0 THEN 'saml:${HOME}' ELSE 'saml:https://idp' || ${n} / 4 % ${HOMES} || '.example' END`;

/** user0, user1 and so on, with 90 days of audit rows, of which every 25th is a failure. */
export async function seed({ url, secret }, accounts: number, rows: number) {
  const pool = new pg.Pool({
    connectionString: url,
    max: 2,
    options:
      '-c synchronous_commit=off -c maintenance_work_mem=512MB -c session_replication_role=replica',
  });
  const all = (statements: string[]) => Promise.all(statements.map((one) => pool.query(one)));

  // An index is built several times quicker than it is kept up.
  const { rows: indexes } = await pool.query(
    `SELECT indexrelid::regclass::text AS name, pg_get_indexdef(indexrelid) AS definition
     FROM pg_index WHERE indrelid = ANY ($1::regclass[]) AND NOT indisunique`,
    [TABLES],
  );
  await all(indexes.map(({ name }) => `DROP INDEX ${name}`));
  await all([people(accounts, createSealer(secret)), history(accounts, rows)]);
  await all(indexes.map(({ definition }) => definition));
  await all(TABLES.map((table) => `VACUUM ANALYZE ${table}`));
  await pool.query('CHECKPOINT');
  await pool.end();
}

/** Only the apps of user0 and user4, who are the staff, work. */
function people(accounts: number, sealer) {
  const sealed = (n: number) => sealer.seal(TOTP_SECRET, `totp ${accountOf(n)}`);
  return `
    CREATE TEMPORARY TABLE people AS
      SELECT n, md5(n::text) AS id, ${homeOf('n')} AS home, 'user' || n || '@${SCOPE}' AS eppn,
             'g' || left(md5('given ' || n % ${GIVEN_NAMES}), 6) AS given, 's' || n % 49999 AS surname
      FROM generate_series(0, ${accounts - 1}) AS n ORDER BY id;
    INSERT INTO accounts (id, created_at) SELECT id, now() FROM people;
    INSERT INTO identities (id, account_id, home, name, name_words, mail, created_at, last_seen_on)
      SELECT id, id, home, given || ' ' || surname, array_to_tsvector(ARRAY[given, surname]), eppn,
             now(), date_trunc('day', now(), 'UTC') FROM people;
    INSERT INTO identifiers (home, value, kind, identity_id)
      SELECT home, eppn, 'subject-id', id FROM people ORDER BY home, eppn;
    INSERT INTO factors (id, account_id, kind, name, level, sealed_secret, counter, created_at, last_used_at)
      SELECT id, id, 'totp', 'App', 'mfa',
             CASE n WHEN 0 THEN '${sealed(0)}' WHEN 4 THEN '${sealed(4)}' END, 1, now(), now()
      FROM people WHERE n % 2 = 0`;
}

function history(accounts: number, rows: number) {
  const details = [
    `"answered":"${MFA}","reason":"the home organisation signalled the level mfa"`,
    `"answered":"${MFA}","reason":"the user logged in at home and proved a second factor (totp)"`,
    `"answered":"${PPT}","reason":"the user logged in at home, and no more is needed"`,
  ];
  return `
    INSERT INTO audit (at, event, actor, account_id, reference, service, home, detail)
    SELECT now() - interval '1 minute' - (${rows} - row) * interval '${DAYS} days' / ${rows},
           CASE WHEN row % 25 = 0 THEN 'problem' ELSE 'login' END, 'user', md5(n::text),
           upper(overlay(left(md5('row ' || row), 10) PLACING '-' FROM 6 FOR 0)), service, ${homeOf('n')},
           ('{"service":"' || service || '",' || CASE WHEN row % 25 = 0
              THEN '"kind":"' || (ARRAY['bad-answer', 'login-gone', 'not-allowed'])[1 + row % 3] || '"'
              ELSE (ARRAY['${details.join("', '")}'])[1 + row % 3] END || '}')::json
    FROM generate_series(1::bigint, ${rows}) AS row,
         LATERAL (SELECT abs(hashint8(row)::bigint) % ${accounts} AS n,
                         CASE WHEN row % 3 = 0 THEN 'saml' ELSE 'sp' || row / 25 % ${SERVICES} END AS service) AS picked`;
}
