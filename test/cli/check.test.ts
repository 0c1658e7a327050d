import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { listenOnLoopback } from '../../src/demo/parties/listen.ts';
import { DAY } from '../../src/platform/clock.ts';
import { sql } from '../../src/platform/database.ts';
import { checkKeys } from '../../src/platform/keys/check.ts';
import { createSealer } from '../../src/platform/keys/sealer.ts';
import { freshDatabase } from '../support/database.ts';
import { bareInstallation } from '../support/installation.ts';
import { startWorld } from '../support/world.ts';

async function database(t, options?) {
  const fresh = await freshDatabase(options);
  t.after(fresh.close);
  return fresh;
}

test('a sound installation passes, with a line for each part', async (t) => {
  const world = await startWorld({ app: false });
  t.after(() => world.close());
  const { status, stdout } = await world.cli('check');
  assert.equal(status, 0);
  for (const part of [
    'identityProviders.saml',
    'identityProviders.oidc',
    'services.saml',
    'database: .*up to date',
    'keys: 3',
  ]) {
    assert.match(stdout, new RegExp(`^ok +${part}`, 'm'));
  }
});

test('faults in the configuration, the metadata and the keys are reported together', async (t) => {
  const { stile, directory } = bareInstallation(await database(t), {
    colour: 'blue',
    services: [{ name: 'wiki', saml: { metadata: 'wiki.xml' } }],
  });
  writeFileSync(join(directory, 'wiki.xml'), '<html>');

  const { status, stdout, stderr } = await stile(['check', '--json'], {
    STILE_SECRET: 'x'.repeat(32),
  });
  assert.equal(status, 1);
  const faulty = JSON.parse(stdout).filter(({ faults }) => faults.length > 0);
  assert.deepEqual(
    faulty.map(({ source }) => source),
    ['stile.yaml', 'services.wiki', 'keys'],
  );
  assert.match(stderr, /3 faults:\n.*colour.*\n.*services\.wiki.*\n.*secret does not open/);
});

test('an OIDC home that is not where the configuration says is a fault', async (t) => {
  const { url, close } = await listenOnLoopback((_req, res) => res.writeHead(404).end());
  t.after(close);
  const { stile } = bareInstallation(await database(t), {
    identityProviders: [{ name: 'typo', oidc: { issuer: url, clientId: 'a', clientSecret: 'b' } }],
  });
  const { status, stderr } = await stile(['check']);
  assert.equal(status, 1);
  assert.match(stderr, /identityProviders\.typo: discovery of/);
});

test('an empty database passes, and is left empty', async (t) => {
  const fresh = await database(t, { empty: true });
  const { status, stdout } = await bareInstallation(fresh).stile(['check']);
  assert.equal(status, 0);
  assert.match(stdout, /the next start applies \d+ migrations/);
  assert.equal(await fresh.database.run(sql`SELECT FROM pg_tables WHERE schemaname = 'public'`), 0);
});

test('a database that does not let Stile in is a fault', async (t) => {
  const { url, secret } = await database(t);
  const { status, stderr } = await bareInstallation({
    url: url.replace('?', '_gone?'),
    secret,
  }).stile(['check']);
  assert.equal(status, 1);
  assert.match(stderr, /database: .*does not exist/);
});

test('keys near their end are a warning; damaged or unreadable ones are a fault', async (t) => {
  const fresh = await database(t);
  const check = (sealer, days = 0) => checkKeys(fresh.database, sealer, Date.now() + days * DAY);
  const sealer = createSealer(fresh.secret);

  assert.deepEqual(await check(sealer), { state: '3 stored', faults: [], warnings: [] });
  assert.match((await check(sealer, 3640)).warnings[0], /expires in 9 days/);
  assert.match(
    (await check(createSealer('new', fresh.secret))).warnings[0],
    /not yet under STILE_SECRET: 4/,
  );

  await fresh.database.run(sql`UPDATE keys SET sealed = 'other.secret' WHERE use = 'saml-signing'`);
  const { faults } = await check(sealer);
  assert.match(faults.join('\n'), /active saml-signing key does not open.*\n.*another secret: 1/);
});
