import assert from 'node:assert/strict';
import { after, afterEach, describe, test } from 'node:test';
import { MFA } from '../../../src/login/records/levels.ts';
import { DAY, MINUTE } from '../../../src/platform/clock.ts';
import { sql } from '../../../src/platform/database.ts';
import { linkingShortCuts } from '../../support/linking.ts';
import { startWorld } from '../../support/world.ts';

const world = await startWorld({
  homes: {
    orcid: { protocol: 'oidc', linkWithoutGate: true },
    guests: { protocol: 'saml', linkWithoutGate: true },
  },
});
after(() => world.close());
afterEach(() => world.reset());

const { begin, logInAs, tryToAdd, agree, withTwoHomes, stepUp } = linkingShortCuts(world);
const { saml, oidc, orcid, guests } = world.homes;

const listedOn = (page) =>
  page.dom.querySelectorAll('.organisation strong').map(({ text }) => text);
const lastTextTo = (phone) => world.sms().findLast(({ to }) => to === phone).body;
const additionsOf = async (person) =>
  (await world.audit(person))
    .filter(({ event }) => event === 'identity-added')
    .map(({ detail }) => detail.allowedBy);

test('one person logs in through two homes with one factor, and services see no difference', async () => {
  const { person, second, app, account } = await withTwoHomes();
  assert.deepEqual(listedOn(account), ['The saml home', 'oidc']);
  assert.deepEqual(await additionsOf(person), ['sms']);

  for (const service of Object.values(world.services)) {
    const first = (await world.answer(await stepUp(person, service), app)).received;
    const other = (await world.answer(await stepUp(second, service), app)).received;
    assert.deepEqual([other.subject, other.authnClass], [first.subject, MFA]);
    assert.notDeepEqual(other.attributes.mail, first.attributes.mail);
  }
});

test('the login at the new home is forced, and the session stays with the old one', async () => {
  const user = await world.enrolled(oidc);
  const second = world.person(saml);
  await world.setPhone(second);
  await agree(await world.passGate(await tryToAdd(user, second)));
  assert.deepEqual(
    saml.requests.map(({ forced }) => forced),
    [true],
  );
  const { received } = await user.browser.logIn(world.services.oidc, { classes: [MFA] });
  assert.deepEqual(received.attributes.mail, [`${user.person.username}@${oidc.scope}`]);
});

test('both phones are told, and the code says what it is for', async () => {
  const user = await world.enrolled();
  const second = world.person(oidc);
  const [own, other] = [await world.setPhone(user.person), await world.setPhone(second)];
  const question = await world.passGate(await tryToAdd(user, second));
  assert.match(lastTextTo(other), /code to add your login to another account/);
  await agree(question);
  assert.match(lastTextTo(own), /An organisation was added to your account/);
  assert.match(lastTextTo(other), /Your login was added to another account/);
});

test('a factor proved more than five minutes ago is asked for again', async () => {
  const { browser, app } = await world.enrolled();
  world.clock.advance(6 * MINUTE);
  const challenge = await begin(browser);
  const choice = await challenge.submit({ code: app.code() }, 0, { manual: true });
  assert.deepEqual([challenge.name, choice.name], ['challenge-totp', 'organisation']);
});

describe('the gate of the new identity', () => {
  test('opens to MFA at its home, and nothing is said to be lost', async () => {
    const user = await world.enrolled();
    oidc.behaviour.kind = 'mfa';
    const question = await tryToAdd(user, world.person(oidc));
    assert.doesNotMatch(question.text, /will end/);
    await agree(question);
    assert.deepEqual(await additionsOf(user.person), ['home-mfa']);
  });

  test('opens to an activation code that the help desk gives meanwhile', async () => {
    const user = await world.enrolled();
    const second = world.person(oidc);
    const stuck = await tryToAdd(user, second);
    assert.equal(stuck.name, 'cannot-link');
    const [row] = (await world.audit(second)).filter(({ event }) => event === 'link-impossible');
    assert.equal(row.reference, stuck.reference);

    const code = await world.activationCode(second);
    await agree(await (await stuck.follow('I have an activation code')).submit({ code }));
    assert.deepEqual(await additionsOf(user.person), ['activation-code']);
  });

  test('is its own factor if it has one, and the page says what will be lost', async () => {
    const [user, other] = [await world.enrolled(), await world.enrolled(oidc)];
    const challenge = await tryToAdd(user, other.person);
    assert.match(challenge.text, /has an account of its own/);
    const question = await world.answer(challenge, other.app);
    for (const loss of [/no longer recognise/, /recovery codes stop/, /number is forgotten/]) {
      assert.match(question.text, loss);
    }
    assert.notEqual(await world.accountId(other.person), await world.accountId(user.person));

    await agree(question);
    assert.equal(await world.accountId(other.person), await world.accountId(user.person));
    const { received } = await world.answer(await stepUp(user.person), other.app);
    assert.equal(received.authnClass, MFA);
    const passive = await other.browser.logIn(world.services.oidc, { passive: true });
    assert.equal(passive.received.refusal, 'needs-interaction');
  });

  test("opens to a recovery code of that identity's account", async () => {
    const [user, other] = [await world.enrolled(), await world.enrolled(oidc)];
    const form = await (await tryToAdd(user, other.person)).follow('I lost my device');
    await agree(await form.submit({ code: other.recoveryCodes[0] }));
    assert.deepEqual(await additionsOf(user.person), ['its-factor']);
  });
});

describe('the end of an account without a factor', () => {
  async function questionAbout(person) {
    await world.setPhone(person);
    const user = await world.enrolled();
    return (await world.passGate(await tryToAdd(user, person))).text;
  }

  test('is no warning if it only held a phone, or was made by an earlier try', async () => {
    const [user, triedBefore] = [await world.enrolled(), world.person(oidc)];
    assert.equal((await tryToAdd(user, triedBefore)).name, 'cannot-link');
    for (const person of [world.person(oidc), triedBefore]) {
      const question = await questionAbout(person);
      assert.match(question, /number that we had for that login is forgotten/);
      assert.doesNotMatch(question, /will end/);
    }
  });

  test('is one if a service has seen it, even before the audit log begins', async () => {
    const [recent, ancient] = [world.person(oidc), world.person(oidc)];
    await world.browser(ancient).logIn(world.services.oidc);
    world.clock.advance(DAY);
    await world.database.run(sql`DELETE FROM audit`);
    await world.browser(recent).logIn(world.services.oidc);
    world.clock.advance(DAY);
    for (const person of [recent, ancient]) assert.match(await questionAbout(person), /will end/);
  });
});

for (const home of [orcid, guests]) {
  test(`the waiver for ${home.name} needs no gate, and services get nothing from there`, async () => {
    const user = await world.enrolled();
    const second = world.person(home, { displayName: 'Zelda Elsewhere', givenName: 'Zelda' });
    assert.match((await agree(await tryToAdd(user, second))).text, /Services get no details/);
    assert.deepEqual(await additionsOf(user.person), ['waiver']);

    for (const service of Object.values(world.services)) {
      const usual = (await world.answer(await stepUp(user.person, service), user.app)).received;
      const waived = (await world.answer(await stepUp(second, service), user.app)).received;
      assert.deepEqual([waived.subject, waived.authnClass], [usual.subject, MFA]);
      assert.ok(JSON.stringify(usual).includes(user.person.username));
      assert.doesNotMatch(JSON.stringify(waived), new RegExp(`Zelda|${second.username}|member@`));
    }
  });
}

describe('nothing is added', () => {
  test('if the user cancels at the last page', async () => {
    const user = await world.enrolled();
    const account = await (await tryToAdd(user, world.person(orcid))).cancel();
    assert.match(account.text, /No organisation was added/);
    assert.deepEqual(listedOn(account), ['The saml home']);
  });

  test('if the new home refuses, and then another can be chosen', async () => {
    const { browser } = await world.enrolled();
    const choice = await begin(browser);
    const atHome = await choice.submit({ home: oidc.key }, 0, { manual: true });
    const stuck = await atHome.submit({}, 1);
    assert.match(stuck.text, /was cancelled, or did not succeed/);
    const again = await stuck.submit({}, '/link-again', { manual: true });
    assert.deepEqual(listedOn(await agree(await logInAs(again, world.person(orcid)))), [
      'The saml home',
      'orcid',
    ]);
  });

  test("if the identity is the account's already", async () => {
    const user = await world.enrolled();
    assert.match((await tryToAdd(user, user.person)).text, /opens this account already/);
  });

  test('a second time by a double click', async () => {
    const user = await world.enrolled();
    const question = await tryToAdd(user, world.person(orcid));
    const stopAt = /\/login\//;
    const clicks = await Promise.all([1, 2].map(() => question.submit({}, 0, { stopAt })));
    assert.deepEqual(listedOn(await clicks[1].proceed()), ['The saml home', 'orcid']);
    assert.deepEqual(await additionsOf(user.person), ['waiver']);
  });
});
