import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { storedKeys } from '../../src/platform/keys/stored-keys.ts';
import { credentials } from '../support/credentials.ts';
import { freshDatabase } from '../support/database.ts';
import { bareInstallation } from '../support/installation.ts';

const own = await credentials('imported', 'rsa');

async function setUp(t, options?) {
  const fresh = await freshDatabase(options);
  t.after(fresh.close);
  const { stile, directory } = bareInstallation(fresh);
  writeFileSync(
    join(directory, 'own.key'),
    own.privateKey.export({ type: 'pkcs8', format: 'pem' }),
  );
  writeFileSync(join(directory, 'own.crt'), own.certificate);
  const keys = (...args) => stile(['keys', ...args]);
  const states = async () =>
    (await storedKeys(fresh.database)).map(({ use, state }) => `${use} ${state}`);
  return { ...fresh, stile, keys, states };
}

const AT_REST = ['oidc-signing active', 'saml-encryption active', 'saml-signing active'];

// Side by side, because each change waits for replicas to see it.
describe('stile keys', { concurrency: true }, () => {
  test('a key imported before the first start is active, and is listed without its private half', async (t) => {
    const { keys } = await setUp(t, { empty: true });
    await keys(
      'import',
      'own.key',
      '--certificate',
      'own.crt',
      '--use',
      'saml-signing',
      'saml-encryption',
    );

    const { stdout } = await keys('list', '--json');
    const { fingerprint256 } = new X509Certificate(own.certificate);
    assert.deepEqual(
      JSON.parse(stdout).map(({ use, state, sha256 }) => [use, state, sha256]),
      [
        ['saml-encryption', 'active', fingerprint256],
        ['saml-signing', 'active', fingerprint256],
      ],
    );
    assert.doesNotMatch(stdout, /PRIVATE|sealed/);
  });

  test('a key imported later is the next one, and can be cancelled', async (t) => {
    const { keys, states } = await setUp(t);
    assert.match((await keys('import', 'own.key')).stdout, /stile keys rotate switch/);
    assert.deepEqual(await states(), [...AT_REST, 'saml-signing next']);

    // All or nothing: the other two uses get no next key either.
    assert.match((await keys('rotate')).stderr, /next saml-signing key is already published/);
    assert.deepEqual(await states(), [...AT_REST, 'saml-signing next']);

    await keys('rotate', 'cancel');
    assert.deepEqual(await states(), AT_REST);
  });

  test('steps out of order are refused', async (t) => {
    const { keys, states } = await setUp(t);
    assert.match((await keys('rotate', 'switch')).stderr, /no next .* key to switch to/);
    assert.match((await keys('rotate', 'retire')).stderr, /no former/);
    assert.deepEqual(await states(), AT_REST);
  });

  test('no key is made under a wrong secret', async (t) => {
    const { stile, states } = await setUp(t);
    const { status, stderr } = await stile(['keys', 'rotate'], { STILE_SECRET: 'x'.repeat(32) });
    assert.equal(status, 1);
    assert.match(stderr, /secret does not open the keys/);
    assert.deepEqual(await states(), AT_REST);
  });
});
