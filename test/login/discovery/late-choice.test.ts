import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { MFA } from '../../../src/login/records/levels.ts';
import { startWorld } from '../../support/world.ts';

const world = await startWorld();
after(() => world.close());

const { saml, oidc } = world.homes;

/** The page of organisations, kept open while its login goes on through the SAML home. */
async function leftOpen(ask) {
  const person = world.person(saml);
  await world.setPhone(person);
  const choice = await world.browser(person).logIn(world.services.oidc, ask, { manual: true });
  await choice.submit({ home: saml.key });
  return choice;
}

test('a choice that comes after the login at home says that it was not used', async () => {
  const page = await (await leftOpen({ classes: [MFA] })).submit({ home: oidc.key });
  assert.deepEqual([page.status, page.name], [409, 'not-saved']);
  assert.equal((await page.follow('Continue')).name, 'send-sms');
  assert.deepEqual(oidc.requests, []);
});

test('the same choice again just goes on', async () => {
  const page = await (await leftOpen({ classes: [MFA] })).submit({ home: saml.key });
  assert.equal(page.name, 'send-sms');
});

test('a choice that comes after the answer says so too', async () => {
  const page = await (await leftOpen({})).submit({ home: oidc.key });
  assert.match(page.text, /not saved/);
});
