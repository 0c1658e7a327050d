import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA } from '../../../src/login/records/levels.ts';
import { MINUTE } from '../../../src/platform/clock.ts';
import { startRegistry } from '../../directory/registry.ts';
import { linkingShortCuts } from '../../support/linking.ts';
import { startWorld } from '../../support/world.ts';
import { userOf } from './staff.ts';

// Whoever has a member of staff's MFA at home must not get to the console by enrolling for them.
const DESK = 'urn:example:desk';
const registry = await startRegistry();
const world = await startWorld({
  config: { directory: { http: registry.http, cacheSeconds: 0, optional: true } },
  homes: { oidc: { trustPhone: true }, open: { protocol: 'oidc', linkWithoutGate: true } },
});
after(() => Promise.all([world.close(), registry.close()]));
beforeEach(() => {
  registry.reset();
  world.reset();
  home.behaviour.says = { authnClass: MFA };
});

const home = world.homes.oidc;

async function known(details = {}) {
  const person = world.person(home, details);
  await world.browser(person).logIn(world.services.saml);
  return person;
}

const list = async (person) =>
  world.restart({ admin: { staff: [{ user: await userOf(world, person), role: 'admin' }] } });

async function entitle(person) {
  const user = await userOf(world, person);
  await world.restart({ admin: { staff: [{ entitlement: DESK, role: 'admin' }] } });
  registry.answer = (res, { subject, service }) => {
    const isDesk = subject === user && service === 'help-desk';
    res.json({ attributes: { eduPersonEntitlement: isDesk ? [DESK] : [] } });
  };
}

for (const [how, appoint] of Object.entries({ listed: list, entitled: entitle })) {
  test(`home's MFA unlocks no first factor for ${how} staff, but an activation code does`, async () => {
    const [member, other] = [await known(), await known()];
    await appoint(member);
    assert.equal((await world.browser(other).open('/account/factors/new')).name, 'choose-factor');

    const browser = world.browser(member);
    assert.equal((await browser.open('/account/factors/new')).name, 'mfa-impossible');
    const stuck = await browser.open('/admin');
    assert.match(stuck.text, /opens the help desk's console/);
    assert.doesNotMatch(stuck.text, /I now have a second factor/);

    const code = await world.activationCode(member);
    const { page } = await world.enrolApp(await (await browser.open('/admin')).submit({ code }));
    assert.equal(page.name, 'admin-overview');
  });

  test(`home's MFA does not join ${how} staff to an account that has a factor`, async () => {
    const [thief, member, other] = [await world.enrolled(), await known(), await known()];
    await appoint(member);
    const { tryToAdd } = linkingShortCuts(world);
    assert.equal((await tryToAdd(thief, member)).name, 'cannot-link');
    assert.equal((await tryToAdd(thief, other)).name, 'link-identity');
  });
}

test('services still take the MFA that staff did at home', async () => {
  const member = await known();
  await list(member);
  const { received } = await world.browser(member).logIn(world.services.saml, { classes: [MFA] });
  assert.equal(received.authnClass, MFA);
});

test('an enrolment that began before the appointment is not finished', async () => {
  const member = await known();
  const choice = await world.browser(member).open('/account/factors/new');
  const enrolling = await choice.submit();
  await list(member);
  assert.equal((await enrolling.submit({ code: '000000' })).name, 'not-saved');
});

test('a phone that home sent is no gate for staff, unless the directory or the help desk gives it', async () => {
  home.behaviour.says = {};
  const [thief, member] = [await world.enrolled(), await known({ phone: '+420601123456' })];
  const firstPage = async () => (await world.browser(member).open('/account/factors/new')).name;
  assert.equal(await firstPage(), 'send-sms');
  await list(member);
  assert.equal(await firstPage(), 'mfa-impossible');
  assert.equal((await linkingShortCuts(world).tryToAdd(thief, member)).name, 'cannot-link');
  registry.answer = { phone: member.phone };
  assert.equal(await firstPage(), 'send-sms');
  registry.reset();
  await world.cli('user', 'set-phone', await world.accountId(member), '+420601654321');
  assert.equal(await firstPage(), 'send-sms');
});

test('staff may take their time to ring for a code', async () => {
  const member = await known();
  await list(member);
  const stuck = await world.browser(member).open('/admin');
  world.clock.advance(20 * MINUTE);
  const code = await world.activationCode(member);
  assert.equal((await stuck.submit({ code }, 1)).name, 'choose-factor');
});

test('staff with only a password are not told to turn on MFA at home', async () => {
  home.behaviour.says = {};
  const member = await known();
  await list(member);
  const { text } = await world.browser(member).open('/admin');
  assert.match(text, /Ask an administrator/);
  assert.doesNotMatch(text, /I now have a second factor/);
});

test('staff whom the directory knows by what home sends are not joined to a stranger', async () => {
  const { open } = world.homes;
  open.behaviour.says = { authnClass: MFA };
  const displayName = 'Of the desk';
  const [thief, member] = [await world.enrolled(), await known({ displayName })];
  await world.restart({ admin: { staff: [{ entitlement: DESK, role: 'admin' }] } });
  registry.answer = (res, { attributes }) => {
    const isDesk = attributes.displayName?.includes(displayName);
    res.json({ attributes: { eduPersonEntitlement: isDesk ? [DESK] : [] } });
  };
  const { tryToAdd, agree } = linkingShortCuts(world);
  assert.equal((await tryToAdd(thief, member)).name, 'cannot-link');

  const neverSeen = world.person(open, { displayName });
  assert.match((await agree(await tryToAdd(thief, neverSeen))).text, /Services get no details/);
  const challenge = await world.browser(neverSeen).open('/admin');
  assert.equal((await world.answer(challenge, thief.app)).status, 403);
});

test("while the directory cannot say who is staff, only home's MFA unlocks nothing", async () => {
  const member = await known();
  await entitle(member);
  registry.answer = 500;
  assert.equal((await world.browser(member).open('/account/factors/new')).problem, 'unavailable');
  await world.setPhone(member);
  assert.equal((await world.browser(member).open('/account/factors/new')).name, 'send-sms');
});
