import assert from 'node:assert/strict';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { connectDatabase, sql } from '../../../src/platform/database.ts';
import { spawnStile } from '../../support/cli.ts';
import { eventually } from '../../support/eventually.ts';
import { bareInstallation } from '../../support/installation.ts';
import { capturedLog } from '../../support/log.ts';
import { scratchDirectory } from '../../support/scratch.ts';
import { privateAuthority } from './authority.ts';
import { postgresTool, startPostgres } from './postgres.ts';

const [authority, stranger] = [privateAuthority(), privateAuthority()];
const server = authority.issue('server', 'DNS:localhost');
const postgres = await startPostgres({
  files: {
    'server.key': server.key,
    'server.crt': server.cert,
    'clients.crt': readFileSync(authority.file),
    'pg_hba.conf': `
      local     all all                   trust
      host      all stile    127.0.0.1/32 trust
      hostssl   all only_tls 127.0.0.1/32 trust
      hostnossl all no_tls   127.0.0.1/32 trust
      hostssl   all by_cert  127.0.0.1/32 cert
    `,
  },
  settings: ['ssl = on', "ssl_ca_file = 'clients.crt'"],
});
after(postgres.remove);
await postgres.administer('CREATE USER only_tls', 'CREATE USER no_tls', 'CREATE USER by_cert');

const ENCRYPTED = sql`
  SELECT CASE WHEN ssl THEN 'encrypted' ELSE 'plain' END AS how
  FROM pg_stat_ssl WHERE pid = pg_backend_pid()`;
const HOME = scratchDirectory();
const urlOf = (query = '', user = 'stile', host = 'localhost') =>
  `postgres://${user}@${host}:${postgres.port}/stile?${query}`;

function byPsql(url: string, env = {}) {
  const options = { uid: undefined, gid: undefined, env: { HOME, ...env } };
  return postgresTool('psql', ['-XAt', url, '-c', ENCRYPTED.text], options).catch(() => 'refused');
}

async function byStile(url: string, env = {}) {
  const before = process.env;
  process.env = { HOME, ...env };
  const database = connectDatabase(url, capturedLog().log);
  process.env = before;
  const { how } = await database.first(ENCRYPTED).catch(() => ({ how: 'refused' }));
  await database.close();
  return how;
}

async function assertLikePsql(url: string, env = {}) {
  const [stile, psql] = await Promise.all([byStile(url, env), byPsql(url, env)]);
  assert.equal(stile, psql, `${url} ${JSON.stringify(env)}`);
  return stile;
}

test('each sslmode admits the servers that it does for psql, from the URL or the environment', async () => {
  const seen = new Set();
  for (const mode of ['disable', 'require', 'verify-ca', 'verify-full']) {
    for (const root of [undefined, authority.file, stranger.file]) {
      const query = `sslmode=${mode}${root ? `&sslrootcert=${root}` : ''}`;
      seen.add(await assertLikePsql(urlOf(query)));
      // The certificate is for the name, not for the address.
      const env = { PGSSLMODE: mode, PGSSLROOTCERT: root };
      seen.add(await assertLikePsql(urlOf('', 'stile', '127.0.0.1'), env));
    }
  }
  assert.equal(seen.size, 3);
});

test('prefer, allow and no sslmode take the way that the server admits', async () => {
  for (const query of ['', 'sslmode=prefer', 'sslmode=allow']) {
    for (const user of ['stile', 'only_tls', 'no_tls']) {
      assert.notEqual(await assertLikePsql(urlOf(query, user)), 'refused');
    }
  }
  assert.equal(await assertLikePsql(urlOf('sslmode=require', 'no_tls')), 'refused');
});

test('the URL comes before the environment, and ~/.postgresql/root.crt after it', async () => {
  const home = scratchDirectory();
  cpSync(authority.file, join(home, '.postgresql', 'root.crt'));
  const url = urlOf('sslmode=verify-full');
  assert.equal(await assertLikePsql(url, { HOME: home, PGSSLMODE: 'disable' }), 'encrypted');
  assert.equal(await assertLikePsql(url, { HOME: home, PGSSLROOTCERT: stranger.file }), 'refused');
});

test('a client certificate lets its user in', async () => {
  const { certFile, keyFile } = authority.issue('by_cert', 'DNS:client');
  const url = urlOf('sslmode=require', 'by_cert');
  assert.equal(await assertLikePsql(url), 'refused');
  assert.equal(await assertLikePsql(url, { PGSSLCERT: certFile, PGSSLKEY: keyFile }), 'encrypted');
});

test('a PGSSLCERT that names no file is passed over', async () => {
  const env = { PGSSLCERT: join(HOME, 'none.crt'), PGSSLKEY: join(HOME, 'none.key') };
  assert.equal(await assertLikePsql(urlOf('sslmode=require'), env), 'encrypted');
});

test('channel_binding=require admits no server that proves nothing', async () => {
  const bound = 'sslmode=require&channel_binding=require';
  assert.equal(await assertLikePsql(urlOf(bound)), 'refused');
  const env = { PGSSLMODE: 'require', PGCHANNELBINDING: 'require' };
  assert.equal(await assertLikePsql(urlOf(), env), 'refused');
  assert.equal(await byStile(urlOf(`${bound}&sslrootcert=${authority.file}`)), 'encrypted');
});

test("pg's own spellings verify as much as they did", async () => {
  assert.equal(await byStile(urlOf('ssl=true')), 'refused');
  assert.equal(await byStile(urlOf('ssl=require')), 'refused');
  assert.equal(await byStile(urlOf(`sslrootcert=${stranger.file}`)), 'refused');
  assert.equal(await byStile(urlOf('sslmode=no-verify')), 'encrypted');
});

test("commands migrate under the system's authorities, and check warns where nothing is verified", async () => {
  const { stile } = bareInstallation({ url: urlOf('', 'stile'), secret: 's'.repeat(32) });
  const system = { PGSSLROOTCERT: 'system', SSL_CERT_FILE: authority.file };
  assert.equal((await stile(['migrate'], system)).status, 0);
  assert.match((await stile(['check'], { PGSSLMODE: 'require' })).stdout, /is not verified/);
});

test('the start tells of a mode that verifies less than it did in 0.1.0', async (t) => {
  const storage = { url: urlOf('sslmode=require'), secret: 's'.repeat(32) };
  const { directory, env } = bareInstallation(storage, { listen: '127.0.0.1:0' });
  const stile = spawnStile(['serve'], { cwd: directory, env });
  t.after(() => stile.stop());
  await stile.prints(/"msg":"ready"/);
  assert.match(stile.output(), /"warn".*certificate is not verified.*weak TLS to the database/);
});

test('a server whose TLS is too old is still reached without it, unless TLS is required', async () => {
  await postgres.administer(
    "ALTER SYSTEM SET ssl_min_protocol_version = 'TLSv1'",
    "ALTER SYSTEM SET ssl_max_protocol_version = 'TLSv1.1'",
    'SELECT pg_reload_conf()',
  );
  await eventually(async () => assert.equal(await byPsql(urlOf()), 'plain'));
  assert.equal(await byStile(urlOf()), 'plain');
  assert.equal(await byStile(urlOf('sslmode=require')), 'refused');
});
