import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { sql } from '../../src/platform/database.ts';
import { startWorld } from '../support/world.ts';
import { startRegistry } from './registry.ts';

const registry = await startRegistry();
const world = await startWorld({
  config: { directory: { http: registry.http, cacheSeconds: 0, phoneCountry: 'CZ' } },
  homes: { oidc: null },
  services: { oidc: null },
});
after(() => Promise.all([world.close(), registry.close()]));
beforeEach(() => registry.reset());

const [OLD, NEW] = ['+420601000111', '+420601000222'];
const newBrowser = () => world.browser(world.person(world.homes.saml));
const askForMfa = (browser) => browser.logIn(world.services.saml, { classes: [MFA] });

test('its number opens the gate to a first factor, and is in no log', async () => {
  registry.answer = { phone: '601 000 333' };
  const browser = newBrowser();
  const { page } = await world.enrolApp(await askForMfa(browser));
  assert.equal(page.received.authnClass, MFA);
  assert.equal(world.sms()[0].to, '+420601000333');

  const audit = await world.audit(browser.person);
  const changes = audit.filter(({ event }) => event === 'phone-set');
  assert.deepEqual(
    changes.map(({ actor }) => actor),
    ['directory'],
  );
  assert.doesNotMatch(JSON.stringify([audit, world.logs]), /601 ?000 ?333/);
});

test('a code that went to its former number opens nothing', async () => {
  registry.answer = { phone: OLD };
  const sent = await (await askForMfa(newBrowser())).submit();
  registry.answer = { phone: NEW };
  const page = await sent.submit({ code: world.smsCode(OLD) });
  assert.match(page.name, /sms/);
});

// Who set the stored number, that number, what the directory says, and the number afterwards.
const RULES = [
  ['home', OLD, NEW, NEW],
  ['import', OLD, NEW, NEW],
  ['directory', OLD, NEW, NEW],
  ['user', OLD, NEW, OLD],
  ['user', null, NEW, null],
  ['help-desk', OLD, NEW, OLD],
  ['help-desk', null, NEW, null],
  [null, OLD, NEW, OLD],
  ['directory', OLD, null, null],
  ['home', OLD, null, OLD],
  ['directory', OLD, undefined, OLD],
  ['directory', OLD, 'ask at the desk', OLD],
];
for (const [setBy, stored, phone, expected] of RULES) {
  test(`${stored} by ${setBy}, and ${phone} in the directory, leave ${expected}`, async () => {
    const browser = newBrowser();
    await world.setPhone(browser.person, stored);
    const id = await world.accountId(browser.person);
    await world.database.run(sql`UPDATE accounts SET phone_set_by = ${setBy} WHERE id = ${id}`);
    registry.answer = { phone };
    await askForMfa(browser);
    const account = await world.database.first(sql`SELECT phone FROM accounts WHERE id = ${id}`);
    assert.equal(account.phone, expected);
  });
}
