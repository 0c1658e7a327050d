import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { sql } from '../../src/platform/database.ts';
import { startWorld } from '../support/world.ts';
import { startRegistry } from './registry.ts';

const LAB = 'urn:geant:example.org:group:lab';
const registry = await startRegistry();
const world = await startWorld({
  config: { directory: { http: registry.http } },
  homes: { oidc: null },
  services: {
    saml: {
      require: 'mfa',
      release: ['eduPersonEntitlement'],
      allow: { eduPersonEntitlement: [LAB] },
    },
    oidc: {},
  },
});
after(() => Promise.all([world.close(), registry.close()]));
beforeEach(() => registry.reset());

const person = world.person(world.homes.saml);
await world.browser(person).logIn(world.services.oidc);
const [askedAtLogin] = registry.asked;
const explain = () =>
  world.cli('explain', '--service', 'saml', '--idp', 'saml', '--user', person.identifier);

test('`stile check` asks the directory, and names its fault', async () => {
  registry.answer = 404;
  assert.match((await world.cli('check')).stdout, /^ok +directory: it answers/m);
  registry.answer = 401;
  const { status, stderr } = await world.cli('check');
  assert.equal(status, 1);
  assert.match(stderr, /directory: it answered with status 401/);
});

test('`stile explain` asks as a login would, counts the phone, and stores nothing', async () => {
  registry.answer = { attributes: { eduPersonEntitlement: [LAB] }, phone: '+420601000444' };
  const { stdout, stderr } = await explain();
  assert.match(stdout, /^The directory knows the user/m, stderr);
  assert.match(stdout, /a code sent by SMS[^]*Answer https/);
  assert.ok(stdout.includes(LAB) && !stdout.includes('601000444'));

  const [{ subject, home, identifiers }] = registry.asked;
  assert.deepEqual(
    [subject, home, identifiers],
    [askedAtLogin.subject, askedAtLogin.home, askedAtLogin.identifiers],
  );
  assert.deepEqual(await world.database.all(sql`SELECT phone FROM accounts`), [{ phone: null }]);
});

test('`stile explain` shows where the directory stops a login', async () => {
  registry.answer = { deny: 'Expired.' };
  assert.match((await explain()).stdout, /Stop on a page \(denied\): Expired\./);
  await world.database.run(sql`DELETE FROM sessions`);
  registry.answer = 404;
  assert.match((await explain()).stdout, /Stop on a page \(not-allowed\)/);
  registry.answer = 500;
  assert.match((await explain()).stdout, /Why: the directory failed: .*status 500/);
});
