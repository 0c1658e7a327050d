import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { freshDatabase } from '../support/database.ts';
import { startWorld } from '../support/world.ts';

const empty = await freshDatabase({ empty: true });
const world = await startWorld({ app: false, database: empty, path: '/login' });
after(() => Promise.all([world.close(), empty.close()]));
const replicas = await Promise.all([world.serve(), world.serve(), world.serve()]);
world.routeTo(...replicas);

test('replicas that start together on an empty database migrate it once', () => {
  const migrated = replicas.filter(({ output }) => output().includes('database migrated'));
  assert.equal(migrated.length, 1);
});

test('they publish the same keys', async () => {
  const { jwks_uri } = await world.services.oidc.discovery();
  for (const path of [
    '/login/saml/idp/metadata',
    '/login/saml/sp/metadata',
    new URL(jwks_uri).pathname,
  ]) {
    const keys = await Promise.all(
      replicas.map(async ({ url }) =>
        (await (await fetch(url + path)).text()).match(/[\w+/-]{300,}/g),
      ),
    );
    assert.ok(keys[0].length > 0);
    assert.deepEqual(keys, [keys[0], keys[0], keys[0]]);
  }
});

for (const service of Object.values(world.services)) {
  for (const home of Object.values(world.homes)) {
    test(`with each request at another replica, a user enrols and returns: home ${home.protocol}, service ${service.protocol}`, async () => {
      const person = world.person(home);
      await world.setPhone(person);
      const logIn = () => world.browser(person).logIn(service, { classes: [MFA] });

      const enrol = home.protocol === service.protocol ? world.enrolApp : world.enrolPasskey;
      const { page, app, passkey } = await enrol(await logIn());
      const again = await world.answer(await logIn(), app ?? passkey);

      assert.deepEqual([page.received.authnClass, again.received.authnClass], [MFA, MFA]);
      assert.equal(again.received.subject, page.received.subject);
    });
  }
}

test('a reload at the replica that asked home is no fault of home, if another took the answer', async () => {
  const [asker, other] = replicas;
  const browser = world.browser(world.person(world.homes.saml));
  world.routeTo(asker);
  const { next } = await browser.logIn(world.services.saml, {}, { stopAt: '/saml/sp/acs' });
  world.routeTo(other);
  assert.ok((await browser.send(next)).received.subject);
  world.routeTo(asker);
  assert.equal((await browser.send(next)).problem, 'login-gone');
});
