import assert from 'node:assert/strict';
import { after, beforeEach, describe, test } from 'node:test';
import { MFA, PPT } from '../../src/login/records/levels.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld();
after(() => world.close());
beforeEach(() => world.reset());

for (const service of Object.values(world.services)) {
  for (const home of Object.values(world.homes)) {
    describe(`${service.protocol} service, ${home.protocol} home`, () => pair(service, home));
  }
}

function pair(service, home) {
  const otherService = world.services[service.protocol === 'saml' ? 'oidc' : 'saml'];
  const classesAsked = () => home.requests.map(({ classes }) => classes);

  async function newcomerWithPhone() {
    const person = world.person(home);
    await world.setPhone(person);
    return world.browser(person);
  }

  test('a login that asks for no MFA needs only the password, and carries name and e-mail', async () => {
    const person = world.person(home, { displayName: 'Žofie <b>O\'Neil</b> & "Co"' });
    const browser = world.browser(person);
    const { received } = await browser.logIn(service, { state: 'on to /page?a=1&b=ü' });

    assert.deepEqual(browser.shown, ['organisation', 'home-login', 'received']);
    assert.deepEqual(classesAsked(), [[]]);
    assert.equal(received.authnClass, PPT);
    assert.equal(received.subject, `${await world.accountId(person)}@stile.example`);
    assert.equal(received.state, 'on to /page?a=1&b=ü');
    assert.deepEqual(received.attributes.displayName, [person.displayName]);
    assert.deepEqual(received.attributes.mail, [`${person.username}@${home.scope}`]);
  });

  test('MFA done at home is accepted with no second prompt', async () => {
    home.behaviour.kind = 'mfa';
    const browser = world.browser(world.person(home));
    const { received } = await browser.logIn(service, { classes: [MFA] });

    assert.equal(received.authnClass, MFA);
    assert.deepEqual(classesAsked(), [[MFA, PPT]]);
    assert.deepEqual(browser.shown, ['organisation', 'home-login', 'received']);
  });

  test('a first factor is enrolled inside the login', async () => {
    const browser = await newcomerWithPhone();
    const { page } = await world.enrolApp(await browser.logIn(service, { classes: [MFA] }));

    assert.equal(page.received.authnClass, MFA);
    assert.deepEqual(browser.shown, [
      ...['organisation', 'home-login', 'send-sms', 'sms-code', 'choose-factor'],
      ...['enrol-totp', 'recovery-codes', 'received'],
    ]);
  });

  test('an enrolled person is challenged, and nothing is answered until the code is right', async () => {
    const { person, app } = await world.enrolled(home);
    world.reset();
    const challenge = await world.browser(person).logIn(service, { classes: [MFA, PPT] });
    const again = await challenge.submit({ code: app.wrongCode() });
    assert.ok(again.alert);
    assert.deepEqual(service.received, []);

    assert.equal((await world.answer(again, app)).received.authnClass, MFA);
  });

  test('a passkey is enrolled, and answers the next challenge', async () => {
    const browser = await newcomerWithPhone();
    const { page, passkey } = await world.enrolPasskey(
      await browser.logIn(service, { classes: [MFA] }),
    );
    assert.equal(page.received.authnClass, MFA);

    const challenge = await world.browser(browser.person).logIn(service, { classes: [MFA] });
    assert.equal((await world.answer(challenge, passkey)).received.authnClass, MFA);
  });

  test('cancelling is refused to the service, and never falls back to a weaker class', async () => {
    const { person } = await world.enrolled(home);
    for (const browser of [world.browser(person), await newcomerWithPhone()]) {
      const page = await browser.logIn(service, { classes: [MFA, PPT], state: 'kept' });
      const { refusal, state, subject } = (await page.cancel()).received;
      assert.deepEqual([refusal, state, subject], ['denied', 'kept', undefined]);
    }
  });

  test('cancelling at home is refused to the service, and home is not asked again', async () => {
    const page = await world.browser().logIn(service, { classes: [MFA], hints: [home.id] });
    assert.equal((await page.submit({}, 1)).received.refusal, 'denied');
    assert.equal(home.requests.length, 1);
  });

  test('with no phone, a service that takes only MFA gets a refusal', async () => {
    const page = await world.browser(world.person(home)).logIn(service, { classes: [MFA] });
    assert.equal(page.name, 'mfa-impossible');
    assert.equal((await page.submit()).received.refusal, 'unmet');
  });

  test('with no phone, a service that also takes a password is told that it got one', async () => {
    const page = await world.browser(world.person(home)).logIn(service, { classes: [MFA, PPT] });
    assert.equal(page.name, 'mfa-impossible');
    assert.equal((await page.submit()).received.authnClass, PPT);
  });

  test('a home that refuses the MFA class is asked again without it, unseen', async () => {
    home.behaviour.kind = 'strict';
    const browser = await newcomerWithPhone();
    const page = await browser.logIn(service, { classes: [MFA] });

    assert.deepEqual(classesAsked(), [[MFA, PPT], []]);
    assert.deepEqual(browser.shown, ['organisation', 'home-login', 'send-sms']);
    assert.equal((await world.enrolApp(page)).page.received.authnClass, MFA);
  });

  test('a home that refuses every request is asked twice and no more', async () => {
    const errors = { saml: 'NoAuthnContext', oidc: 'unmet_authentication_requirements' };
    home.behaviour.error = errors[home.protocol];
    const { received } = await world.browser(world.person(home)).logIn(service, { classes: [MFA] });
    assert.ok(received.refusal);
    assert.deepEqual(classesAsked(), [[MFA, PPT], []]);
  });

  test('one login with MFA also serves the other protocol', async () => {
    const browser = await newcomerWithPhone();
    const { page } = await world.enrolApp(await browser.logIn(service, { classes: [MFA] }));
    browser.shown.length = 0;
    const { received } = await browser.logIn(otherService, { classes: [MFA] });

    assert.deepEqual(browser.shown, ['received']);
    assert.equal(home.requests.length, 1);
    assert.equal(received.authnClass, MFA);
    assert.equal(received.subject, page.received.subject);
    assert.ok(Math.abs(received.authTime - page.received.authTime) < 1000);
  });

  test('a password session is stepped up, never passed', async () => {
    const { person, app } = await world.enrolled(home);
    const browser = world.browser(person);
    assert.equal((await browser.logIn(service)).received.authnClass, PPT);

    const challenge = await browser.logIn(service, { classes: [MFA] });
    assert.equal((await world.answer(challenge, app)).received.authnClass, MFA);
  });

  test('home has one chance in a session to raise a password login', async () => {
    const browser = await newcomerWithPhone();
    await browser.logIn(service);
    assert.equal((await browser.logIn(service, { classes: [MFA] })).name, 'send-sms');
    assert.equal((await browser.logIn(service, { classes: [MFA] })).name, 'send-sms');
    assert.deepEqual(classesAsked(), [[], [MFA, PPT]]);
  });

  test('a password session is raised by a home that has MFA', async () => {
    home.behaviour.kind = 'mfa';
    const browser = world.browser(world.person(home));
    assert.equal((await browser.logIn(service)).received.authnClass, PPT);
    assert.equal((await browser.logIn(service, { classes: [MFA] })).received.authnClass, MFA);
  });
}
