import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { test } from 'node:test';
import { DAY } from '../../../src/platform/clock.ts';
import { sql } from '../../../src/platform/database.ts';
import { openKeyRing } from '../../../src/platform/keys/key-ring.ts';
import { countSealedOtherwise } from '../../../src/platform/keys/reseal.ts';
import { dropKey, publishKey, switchKey } from '../../../src/platform/keys/rollover.ts';
import { createSealer } from '../../../src/platform/keys/sealer.ts';
import { generateKey, KEY_USES } from '../../../src/platform/keys/stored-keys.ts';
import { createMetrics } from '../../../src/platform/metrics.ts';
import { migrate } from '../../../src/platform/postgres/migrate.ts';
import { freshDatabase } from '../../support/database.ts';
import { capturedLog } from '../../support/log.ts';

const { log } = capturedLog();

async function setUp(t, options?) {
  const fresh = await freshDatabase(options);
  t.after(() => fresh.close());
  const sealer = createSealer(fresh.secret);
  async function open(changes = {}) {
    const ring = await openKeyRing({
      database: fresh.database,
      sealer,
      clock: Date.now,
      log,
      ...changes,
    });
    ring.stop();
    return ring;
  }
  return { ...fresh, sealer, open };
}

const identityOf = (ring) => [...KEY_USES.map((use) => ring.active(use).id), ring.derive('a', 'b')];

test('replicas that start together agree on one RSA key for each use', async (t) => {
  const { url, database, open } = await setUp(t, { empty: true });
  await migrate(url, log);
  const [one, other] = await Promise.all([open(), open()]);

  assert.deepEqual(identityOf(one), identityOf(other));
  assert.equal(new Set(identityOf(one)).size, 4);
  for (const use of KEY_USES) {
    const { privateKey, certificate } = one.active(use);
    assert.equal(privateKey.asymmetricKeyDetails.modulusLength, 2048);
    assert.ok(new X509Certificate(certificate).checkPrivateKey(privateKey));
  }
  assert.doesNotMatch(JSON.stringify(await database.all(sql`SELECT * FROM keys`)), /PRIVATE KEY/);
});

test('derived values differ wherever the parts are cut', async (t) => {
  const ring = await (await setUp(t)).open();
  const values = [ring.derive('a', 'b', 'c'), ring.derive('a', 'bc'), ring.derive('ab', 'c')];
  assert.equal(new Set(values).size, 3);
});

test('a wrong secret opens nothing and makes nothing, even where a key is missing', async (t) => {
  const { database, open } = await setUp(t);
  await database.run(sql`DELETE FROM keys WHERE use = 'oidc-signing'`);
  await assert.rejects(open({ sealer: createSealer('wrong') }), /secret does not open the keys/);
  assert.equal(await database.run(sql`SELECT FROM keys`), 2);
});

test('a change of secret reseals every key and factor, and keeps what is derived', async (t) => {
  const { database, secret, sealer, open } = await setUp(t);
  const before = identityOf(await open());
  const ids = Array.from({ length: 2500 }, (_, n) => `account-${n}`);
  const sealed = ids.map((id) => sealer.seal(`secret of ${id}`, `totp ${id}`));
  await database.run(sql`
    INSERT INTO accounts (id, created_at) SELECT unnest(${ids}::text[]), now()`);
  await database.run(sql`
    INSERT INTO factors (id, account_id, kind, name, level, sealed_secret, counter, created_at, last_used_at)
    SELECT md5(id), id, 'totp', 'app', 'mfa', sealed, 0, now(), now()
    FROM unnest(${ids}::text[], ${sealed}::text[]) AS given (id, sealed)`);
  const renewed = createSealer('new');
  assert.equal(await countSealedOtherwise(database, renewed), 2504);

  const changing = { sealer: createSealer('new', secret) };
  await Promise.all([open(changing), open(changing)]);

  assert.equal(await countSealedOtherwise(database, renewed), 0);
  assert.deepEqual(identityOf(await open({ sealer: renewed })), before);
  for (const row of await database.all(sql`SELECT account_id AS id, sealed_secret FROM factors`)) {
    assert.equal(renewed.open(row.sealed_secret, `totp ${row.id}`), `secret of ${row.id}`);
  }
  await assert.rejects(open(), /secret does not open the keys/);
});

test('a factor of another kind is resealed under the name of its kind', async (t) => {
  const { database, secret, sealer, open } = await setUp(t);
  await database.run(sql`INSERT INTO accounts (id, created_at) VALUES ('ada', now())`);
  await database.run(sql`
    INSERT INTO factors (id, account_id, kind, name, level, sealed_secret, counter, created_at, last_used_at)
    VALUES ('one', 'ada', 'hotp', 'token', 'mfa', ${sealer.seal('seed', 'hotp ada')}, 0, now(), now())`);

  await open({ sealer: createSealer('new', secret) });

  const { sealed } = await database.first(sql`SELECT sealed_secret AS sealed FROM factors`);
  assert.equal(createSealer('new').open(sealed, 'hotp ada'), 'seed');
});

for (const use of ['saml-signing', 'saml-encryption']) {
  test(`a ${use} key is published before it is active, and held after`, async (t) => {
    const { database, sealer, open } = await setUp(t);
    const old = (await open()).active(use).id;
    const key = await generateKey(use, Date.now());
    async function after(step) {
      await database.transaction(step);
      const ring = await open();
      return [[ring.active(use)], ring.published(use), ring.held(use)].map((keys) =>
        keys.map(({ id }) => id),
      );
    }

    const published = await after((queries) => publishKey(queries, sealer, use, key, Date.now()));
    assert.deepEqual(published, [[old], [old, key.id], [old, key.id]]);

    const switched = await after((queries) => switchKey(queries, use, Date.now()));
    const offered = use === 'saml-encryption' ? [key.id] : [key.id, old];
    assert.deepEqual(switched, [[key.id], offered, [key.id, old]]);

    const retired = await after((queries) => dropKey(queries, use, 'former'));
    assert.deepEqual(retired, [[key.id], [key.id], [key.id]]);
  });
}

test('a gauge counts the days left on each active key', async (t) => {
  const metrics = createMetrics();
  await (await setUp(t)).open({ metrics, clock: () => Date.now() + 3639.5 * DAY });
  const text = await metrics.registry.metrics();
  for (const use of KEY_USES) assert.ok(text.includes(`stile_key_days_left{use="${use}"} 10\n`));
});
