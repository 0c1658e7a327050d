import assert from 'node:assert/strict';
import { after, beforeEach, describe, test } from 'node:test';
import { MFA, PHISHING_RESISTANT, PPT } from '../../src/login/records/levels.ts';
import { softwarePasskey } from '../support/passkey.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({
  config: { phishingResistant: true },
  homes: { doubted: { protocol: 'saml', mfa: { trust: false } } },
});
after(() => world.close());
beforeEach(() => world.reset());

const home = world.homes.saml;
const stepUp = (browser, wanted = MFA) => browser.logIn(world.services.oidc, { classes: [wanted] });
const optionsOn = (page) =>
  JSON.parse(page.dom.querySelector('[data-passkey-options]').getAttribute('data-passkey-options'));
const post = (page, credential) => page.submit({ credential: JSON.stringify(credential) });

async function withPasskey(traits = {}) {
  const person = world.person(home);
  await world.setPhone(person);
  const first = await stepUp(world.browser(person));
  const enrolled = await world.enrolPasskey(first, softwarePasskey(traits));
  assert.equal(enrolled.page.received.authnClass, MFA);
  return {
    ...enrolled,
    person,
    challenge: (wanted = MFA) => stepUp(world.browser(person), wanted),
  };
}

test('a security key without a PIN can register and serve as a second factor', async () => {
  const { passkey, challenge } = await withPasskey({ userVerified: false });
  const { received } = await world.answer(await challenge(), passkey);
  assert.deepEqual([received.authnClass, received.methods], [MFA, ['pwd', 'pop', 'mfa']]);
});

test('a counter of 0 after 0 is fine', async () => {
  const { passkey, challenge } = await withPasskey({ counts: false });
  for (let count = 0; count < 2; count++) {
    assert.equal((await world.answer(await challenge(), passkey)).received.authnClass, MFA);
  }
});

test('a counter that fails to rise is refused and logged', async () => {
  const { passkey, challenge } = await withPasskey();
  await world.answer(await challenge(), passkey);
  passkey.counter -= 1;
  assert.match((await world.answer(await challenge(), passkey)).alert, /could not be accepted/);
  assert.ok(
    world.logs.some(({ msg, cause }) => msg === 'passkey refused' && /counter/.test(cause)),
  );
});

test("another account's passkey is refused", async () => {
  const [victim, attacker] = [await withPasskey(), await withPasskey()];
  assert.ok((await world.answer(await victim.challenge(), attacker.passkey)).alert);
});

test('an answer that is forged, misdirected or broken is refused, and the login goes on', async () => {
  const { passkey, challenge } = await withPasskey({ counts: false });
  const [page, other] = [await challenge(), await challenge()];
  const options = optionsOn(page);
  const { origin } = new URL(world.baseUrl);
  const answers = [
    { ...softwarePasskey().get(options, origin), id: passkey.id, rawId: passkey.id },
    passkey.get(options, 'https://phishing.example'),
    passkey.get({ ...options, rpId: 'phishing.example' }, origin),
    passkey.get(optionsOn(other), origin),
    { ...passkey.get(options, origin), response: {} },
    null,
  ];
  for (const answer of answers) assert.match((await post(page, answer)).alert, /not be accepted/);
  assert.ok(!JSON.stringify(world.logs).includes(options.challenge));
  assert.equal((await world.answer(page, passkey)).received.authnClass, MFA);
});

test('each passkey has a user handle of its own, and an answer with another is refused', async () => {
  const { browser, person } = await world.enrolled();
  async function add() {
    const page = await (await browser.open('/account/factors/new')).submit({}, '/passkey/new');
    return { handle: optionsOn(page).user.id, ...(await world.enrolPasskey(page)) };
  }
  const [first, second] = [await add(), await add()];
  assert.notEqual(first.handle, second.handle);

  const page = await stepUp(world.browser(person));
  function answerWith(userHandle: string) {
    const answer = first.passkey.get(optionsOn(page), new URL(world.baseUrl).origin);
    return post(page, { ...answer, response: { ...answer.response, userHandle } });
  }
  assert.match((await answerWith(second.handle)).alert, /not be accepted/);
  assert.equal((await answerWith(first.handle)).received.authnClass, MFA);
});

test('the last used method comes first, and the other is one click away', async () => {
  const { person, browser, app } = await world.enrolled();
  await world.enrolPasskey(await browser.open('/account/factors/new'));
  const challenge = await stepUp(world.browser(person));
  assert.equal(challenge.name, 'challenge-passkey');
  await world.answer(await challenge.follow('authenticator app instead'), app);
  assert.equal((await stepUp(world.browser(person))).name, 'challenge-totp');
});

describe('a phishing-resistant target', () => {
  test('is asked of home first, whose word is enough', async () => {
    home.behaviour.kind = 'phishing-resistant';
    const { received } = await stepUp(world.browser(world.person(home)), PHISHING_RESISTANT);
    assert.equal(received.authnClass, PHISHING_RESISTANT);
    assert.deepEqual(home.requests[0].classes, [PHISHING_RESISTANT, MFA, PPT]);
  });

  test('is not met by the word of a home whose MFA is not trusted', async () => {
    const { doubted } = world.homes;
    doubted.behaviour.says = { authnClass: PHISHING_RESISTANT };
    const page = await stepUp(world.browser(world.person(doubted)), PHISHING_RESISTANT);
    assert.equal(page.name, 'mfa-impossible');
  });

  test('is met by a passkey only when it verifies the user', async () => {
    const { passkey, challenge } = await withPasskey();
    const page = await challenge(PHISHING_RESISTANT);
    assert.equal(optionsOn(page).userVerification, 'required');
    passkey.userVerified = false;
    assert.match((await world.answer(page, passkey)).alert, /asked for none/);
    passkey.userVerified = true;
    assert.equal((await world.answer(page, passkey)).received.authnClass, PHISHING_RESISTANT);
  });

  test('is not met by a key that got its PIN after it was enrolled', async () => {
    const { passkey, challenge } = await withPasskey({ userVerified: false });
    passkey.userVerified = true;
    const page = await world.answer(await challenge(PHISHING_RESISTANT), passkey);
    assert.equal(page.name, 'choose-factor');
  });

  test('has a user with an app prove it, and then add a passkey', async () => {
    const { person, app } = await world.enrolled();
    const browser = world.browser(person);
    const choice = await world.answer(await stepUp(browser, PHISHING_RESISTANT), app);
    assert.doesNotMatch(choice.text, /Authenticator app|Not now/);
    assert.equal((await browser.open(`${choice.url}/totp/new`)).name, 'choose-factor');
    const withoutPin = await world.enrolPasskey(choice, softwarePasskey({ userVerified: false }));
    assert.match(withoutPin.page.alert, /asked for none/);
    assert.equal((await world.enrolPasskey(choice)).page.received.authnClass, PHISHING_RESISTANT);
  });

  test('is not met by a recovery code, which only lets a new passkey in', async () => {
    const { challenge, recoveryCodes } = await withPasskey();
    const recovery = await (await challenge(PHISHING_RESISTANT)).follow('/recovery');
    const choice = await recovery.submit({ code: recoveryCodes[0] });
    assert.equal(choice.name, 'choose-factor');
    assert.doesNotMatch(choice.text, /Not now/);
    assert.equal((await world.enrolPasskey(choice)).page.received.authnClass, PHISHING_RESISTANT);
  });
});
