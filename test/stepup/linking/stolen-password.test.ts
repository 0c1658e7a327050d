import assert from 'node:assert/strict';
import { after, afterEach, describe, test } from 'node:test';
import { MFA } from '../../../src/login/records/levels.ts';
import { HOUR, MINUTE } from '../../../src/platform/clock.ts';
import { linkingShortCuts } from '../../support/linking.ts';
import { startWorld } from '../../support/world.ts';

// The thief has the victim's password, an account with a factor, and a home that says MFA for anyone.
const world = await startWorld({
  homes: {
    lax: { protocol: 'saml' },
    doubted: { protocol: 'oidc', mfa: { trust: false } },
    orcid: { protocol: 'oidc', linkWithoutGate: true },
  },
});
after(() => world.close());
afterEach(() => world.reset());

const { begin, tryToAdd, agree, stepUp } = linkingShortCuts(world);
const { saml, oidc, lax, doubted, orcid } = world.homes;

/** Logged in with both their home's MFA and a factor of their own. */
async function newThief() {
  lax.behaviour.says = { authnClass: MFA };
  const person = world.person(lax);
  const browser = world.browser(person);
  return { person, browser, ...(await world.enrolApp(await browser.open('/account/factors/new'))) };
}

/** Sends the form of the last page, though `page` is another, and sees that it joins nobody. */
async function assertGainsNothing(thief, victim, page) {
  const address = page.url.replace(/(\/step-up\/[^/]+).*/, '$1/link');
  const { csrf, form } = page.form().fields;
  for (const fields of [{ csrf }, { csrf, form }]) {
    assert.equal((await thief.browser.post(address, fields, { manual: true })).name, 'not-saved');
  }
  assert.notEqual(await world.accountId(victim), await world.accountId(thief.person));
}

describe("adding the victim's identity to the thief's account", () => {
  test("takes the victim's factor or recovery code, and not the thief's", async () => {
    const [thief, victim] = [await newThief(), await world.enrolled(saml)];
    const challenge = await tryToAdd(thief, victim.person);
    assert.match((await world.answer(challenge, thief.app)).alert, /not right/);
    const recovery = await challenge.follow('I lost my device');
    assert.ok((await recovery.submit({ code: thief.recoveryCodes[0] })).alert);
    await assertGainsNothing(thief, victim.person, challenge);
  });

  test("takes that factor even if the victim's home says MFA, or has the waiver", async () => {
    for (const home of [oidc, orcid]) {
      const [thief, victim] = [await newThief(), await world.enrolled(home)];
      home.behaviour.says = { authnClass: MFA };
      const challenge = await tryToAdd(thief, victim.person);
      assert.equal(challenge.name, 'challenge-totp');
      await assertGainsNothing(thief, victim.person, challenge);
    }
  });

  test("buys no guesses: wrong codes count on the victim's account", async () => {
    const [thief, victim] = [await newThief(), await world.enrolled(saml)];
    const challenge = await tryToAdd(thief, victim.person);
    for (let tries = 0; tries < 5; tries++)
      await challenge.submit({ code: victim.app.wrongCode() });
    assert.match((await stepUp(victim.person)).alert, /Too many wrong codes/);
  });

  test("takes the code on the victim's phone, or the victim's activation code", async () => {
    const [thief, victim] = [await newThief(), world.person(saml)];
    const phone = await world.setPhone(victim);
    const gate = await (await tryToAdd(thief, victim)).submit();
    assert.equal(world.sms().at(-1).to, phone);
    const activation = await gate.follow('I have an activation code');
    assert.ok((await activation.submit({ code: await world.activationCode(thief.person) })).alert);
    await assertGainsNothing(thief, victim, gate);
  });

  test('is impossible for a victim whom Stile has never seen', async () => {
    doubted.behaviour.says = { authnClass: MFA };
    for (const victim of [world.person(saml), world.person(doubted)]) {
      const thief = await newThief();
      const stuck = await tryToAdd(thief, victim);
      assert.equal(stuck.name, 'cannot-link');
      await assertGainsNothing(thief, victim, stuck);
    }
  });

  test('is not waived for an identity that has an account', async () => {
    const [thief, victim] = [await newThief(), world.person(orcid)];
    const question = await tryToAdd(thief, victim);
    assert.equal(question.name, 'link-identity');
    await world.browser(victim).logIn(world.services.oidc);
    await assertGainsNothing(thief, victim, question);
    assert.equal((await tryToAdd(thief, victim)).name, 'cannot-link');
  });

  test("does not rest on MFA that the victim left in home's session", async () => {
    const [thief, victim] = [await newThief(), world.person(saml)];
    saml.behaviour.says = { authnClass: MFA, authTime: world.clock() - HOUR };
    const stuck = await tryToAdd(thief, victim);
    assert.match(stuck.text, /did not confirm that you logged in just now/);
    await assertGainsNothing(thief, victim, stuck);
  });

  test('does not rest on a gate that another identity passed', async () => {
    const [thief, accomplice, victim] = [await newThief(), world.person(oidc), world.person(oidc)];
    await Promise.all([world.setPhone(accomplice), world.setPhone(victim)]);
    const choice = await begin(thief.browser);
    const choose = () => choice.submit({ home: oidc.key }, 0, { manual: true });
    const question = await world.passGate(
      await (await choose()).submit({ username: accomplice.username }),
    );
    assert.equal(question.name, 'link-identity');

    world.clock.advance(29 * MINUTE);
    await thief.browser.open('/account');
    world.clock.advance(2 * MINUTE);
    const atHome = await (
      await question.reload()
    ).submit({ code: thief.app.code() }, 0, { manual: true });
    assert.equal((await atHome.submit({ username: victim.username })).name, 'send-sms');
    await assertGainsNothing(thief, victim, question);
  });

  test('stops when the victim enrols a factor, though the gate was open', async () => {
    const [thief, victim] = [await newThief(), world.person(saml)];
    await world.setPhone(victim);
    const question = await world.passGate(await tryToAdd(thief, victim));
    assert.equal(question.name, 'link-identity');
    world.clock.advance(MINUTE);
    await world.enrolApp(await stepUp(victim));
    await assertGainsNothing(thief, victim, question);
  });

  test("gives the browser no session of the victim's, and the victim's account no factor", async () => {
    const [thief, victim] = [await newThief(), await world.enrolled(saml)];
    const challenge = await tryToAdd(thief, victim.person);
    const enrolment = await thief.browser.open(`${challenge.url}/totp/new`);
    assert.equal(enrolment.name, 'challenge-totp');
    const { received } = await thief.browser.logIn(world.services.oidc, { classes: [MFA] });
    assert.equal(received.subject, `${await world.accountId(thief.person)}@stile.example`);
  });

  test("under the waiver brings none of the victim's attributes, and the help desk undoes it", async () => {
    const [thief, victim] = [await newThief(), world.person(orcid)];
    await agree(await tryToAdd(thief, victim));
    const { received } = await world.answer(await stepUp(victim), thief.app);
    assert.ok(!JSON.stringify(received).includes(victim.username));

    const { status } = await world.cli('user', 'unlink', victim.identifier, '--idp', 'orcid');
    assert.equal(status, 0);
    const back = await world.browser(victim).logIn(world.services.oidc);
    assert.notEqual(back.received.subject, received.subject);
  });

  test('under the waiver still brings none when the thief moves it to a second account', async () => {
    const [thief, again, victim] = [await newThief(), await newThief(), world.person(orcid)];
    await agree(await tryToAdd(thief, victim));
    await agree(await world.answer(await tryToAdd(again, victim), thief.app));
    const { received } = await world.answer(await stepUp(victim), again.app);
    assert.equal(received.subject, `${await world.accountId(again.person)}@stile.example`);
    assert.ok(!JSON.stringify(received).includes(victim.username));
  });
});

describe("adding the thief's identity to the victim's account", () => {
  test("takes the victim's factor, whatever the victim's home says", async () => {
    for (const says of [{}, { authnClass: MFA }]) {
      saml.behaviour.says = {};
      const [thief, victim] = [await newThief(), await world.enrolled(saml)];
      saml.behaviour.says = says;
      const browser = world.browser(victim.person);
      const challenge = await browser.open('/account/organisations/new');
      assert.equal(challenge.name, 'challenge-totp');

      const choice = `${challenge.url.replace('/step-up/', '/login/')}/organisation`;
      const fields = { csrf: challenge.form().fields.csrf, home: lax.key };
      assert.equal((await browser.post(choice, fields, { manual: true })).name, 'not-saved');
      await assertGainsNothing({ ...thief, browser }, victim.person, challenge);
    }
  });

  test("takes the victim's gate if there is no factor yet", async () => {
    const victim = world.person(saml);
    await world.setPhone(victim);
    assert.equal((await world.browser(victim).open('/account/organisations/new')).name, 'send-sms');
  });

  test('stops when the help desk resets the account', async () => {
    const [thief, victim] = [await newThief(), await world.enrolled(saml)];
    const question = await world.answer(await tryToAdd(victim, thief.person), thief.app);
    assert.equal(question.name, 'link-identity');
    await world.cli('user', 'reset', victim.person.identifier, '--idp', 'saml');
    await question.submit({}, 0, { manual: true });
    assert.notEqual(await world.accountId(victim.person), await world.accountId(thief.person));
  });
});
