import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { after, beforeEach, test } from 'node:test';
import { reserveNames } from '../../../src/accounts/search/find-accounts.ts';
import { MFA, PPT } from '../../../src/login/records/levels.ts';
import { MINUTE } from '../../../src/platform/clock.ts';
import { sql } from '../../../src/platform/database.ts';
import { privacyIdeaToken, tokenYaml } from '../../accounts/import/exports.ts';
import { importing, totpCode } from '../../accounts/import/importing.ts';
import { startRegistry } from '../../directory/registry.ts';
import { authenticatorApp } from '../../support/authenticator-app.ts';
import { startWorld } from '../../support/world.ts';
import { hasSession } from '../outcomes.ts';
import { asking, callerWith, LEVEL_2, LEVEL_3, newSubject, PREFIX, statusIn } from './callers.ts';

const registry = await startRegistry();
const world = await startWorld({
  config: { directory: { http: registry.http, homes: ['proxy', 'saml'], cacheSeconds: 0 } },
  homes: { oidc: null },
  services: {
    oidc: null,
    proxy: callerWith({ user: '*' }),
    adfs: callerWith({ user: '*', home: 'proxy' }),
    lab: callerWith({ user: '*', home: 'proxy' }, { allow: { isMemberOf: ['lab'] } }),
    sharing: callerWith({ user: '*@saml.example', home: 'saml' }),
  },
});
after(() => Promise.all([world.close(), registry.close()]));
beforeEach(() => [world.reset(), registry.reset()]);
const { proxy, adfs, lab, sharing, saml: ordinary } = world.services;

const userIn = (subject: string) => subject.slice(PREFIX.length);
const subjectOf = ({ username }) => PREFIX + username;
const call = (caller, subject, more = {}, browser = world.browser()) =>
  browser.logIn(caller, asking(subject, more));

let phones = 0;
async function enrolledAtProxy() {
  const subject = newSubject();
  registry.answer = { phone: `+42060200${String(++phones).padStart(4, '0')}` };
  const browser = world.browser();
  return { subject, browser, ...(await world.enrolApp(await call(proxy, subject, {}, browser))) };
}

test('the answer repeats the subject, with the class asked for, the time of the factor and no more', async () => {
  const { subject, app } = await enrolledAtProxy();
  const challenge = await call(proxy, subject, {
    comparison: 'minimum',
    classes: [LEVEL_2, LEVEL_3],
  });
  const asked = world.clock();
  world.clock.advance(MINUTE);
  const { received } = await world.answer(challenge, app);
  assert.deepEqual([received.nameId.value, received.authnClass], [subject, LEVEL_2]);
  assert.ok(received.authTime >= asked + MINUTE);
  assert.doesNotMatch(received.assertion, /Attribute|refeds|Session|AuthenticatingAuthority/);
  const { detail } = (await world.audit()).at(-1);
  assert.deepEqual([detail.home, detail.protocol, detail.answered], ['proxy', 'sfo', LEVEL_2]);
});

test('every request needs the factor again, and none leaves a session', async () => {
  const before = await world.database.run(sql`SELECT FROM sessions`);
  const { subject, browser } = await enrolledAtProxy();
  assert.equal(await world.database.run(sql`SELECT FROM sessions`), before);
  const again = await call(proxy, subject, {}, browser);
  assert.equal(again.name, 'challenge-totp');
  assert.deepEqual(statusIn(await again.cancel()), [
    'Responder/AuthnFailed',
    'Authentication cancelled by user',
  ]);
});

test("an ordinary login cannot use a caller's, even while that waits with its factor proved", async () => {
  const person = world.person(world.homes.saml);
  await world.setPhone(person);
  const browser = world.browser();
  const atApp = await (
    await world.passGate(await call(sharing, subjectOf(person), {}, browser))
  ).submit();
  const link = atApp.dom.querySelector('a[href^="otpauth://"]').getAttribute('href');
  const codes = await atApp.submit({ code: authenticatorApp(link, world.clock).code() });
  assert.equal(codes.name, 'recovery-codes');
  assert.equal(await hasSession(world, browser), false);
  assert.equal((await browser.open('/account')).name, 'home-login');
  assert.equal((await codes.submit()).received.authnClass, LEVEL_2);
});

test('an ordinary session neither serves a caller nor is touched by one, and its factor is shared', async () => {
  const [ada, ben] = [await world.enrolled(), await world.enrolled()];
  for (const { person, app } of [ada, ben]) {
    const { received } = await world.answer(
      await call(sharing, subjectOf(person), {}, ada.browser),
      app,
    );
    assert.equal(received.nameId.value, subjectOf(person));
  }
  const { received } = await ada.browser.logIn(ordinary, { classes: [MFA], passive: true });
  assert.equal(received.subject, `${await world.accountId(ada.person)}@stile.example`);
});

test("another person's factor, or another browser, does not pass", async () => {
  const [ada, eve] = [await enrolledAtProxy(), await enrolledAtProxy()];
  const challenge = await call(proxy, ada.subject, {}, eve.browser);
  assert.equal((await world.answer(challenge, eve.app)).name, 'challenge-totp');
  assert.equal((await ada.browser.open(challenge.url)).problem, 'other-browser');
});

test('a factor enrolled through a caller is there at the first login at the home that it shares', async () => {
  const person = world.person(world.homes.saml);
  await world.cli('user', 'set-phone', person.identifier, '+420601000002', '--idp', 'sharing');
  const { app } = await world.enrolApp(await call(sharing, subjectOf(person)));
  const browser = world.browser(person);
  assert.equal((await browser.logIn(ordinary)).received.authnClass, PPT);
  const challenge = await browser.logIn(ordinary, { classes: [MFA] });
  assert.equal((await world.answer(challenge, app)).received.authnClass, MFA);
});

test("a name that may be a stranger's is refused, and not as one without a factor", async () => {
  const [ada, ben] = [await world.enrolled(), await world.enrolled()];
  const [adaId, benId] = [await world.accountId(ada.person), await world.accountId(ben.person)];
  await world.database.run(
    sql`UPDATE identities SET gate_waived = true WHERE account_id = ${benId}`,
  );
  assert.equal((await call(sharing, subjectOf(ben.person))).received.error, 'UnknownPrincipal');

  await world.database.run(
    sql`UPDATE identities SET gate_waived = false WHERE account_id = ${benId}`,
  );
  await world.database.run(sql`
    INSERT INTO identifiers (home, kind, value, identity_id)
    SELECT home, 'pairwise-id', ${ben.person.identifier}, id FROM identities WHERE account_id = ${adaId}`);
  assert.equal((await call(sharing, subjectOf(ben.person))).received.error, 'UnknownPrincipal');
});

test('calls at once for someone new make one account, and none waits out an import', async () => {
  const person = world.person(world.homes.saml);
  const known = await world.enrolled();
  await world.database.transaction(async (transaction) => {
    await reserveNames(transaction, world.homes.saml);
    assert.equal((await call(sharing, subjectOf(person))).problem, 'unavailable');
    assert.equal((await call(sharing, subjectOf(known.person))).name, 'challenge-totp');
  });
  const pages = await Promise.all([1, 2, 3].map(() => call(sharing, subjectOf(person))));
  assert.deepEqual(
    pages.map(({ received }) => received.refusal),
    ['unmet', 'unmet', 'unmet'],
  );
  assert.equal((await world.audit(person)).filter(({ event }) => event === 'login').length, 3);
});

test('two callers share their people', async () => {
  const { subject, app } = await enrolledAtProxy();
  assert.equal((await world.answer(await call(adfs, subject), app)).received.authnClass, LEVEL_2);
});

test('a recovery code passes, and a new factor is offered', async () => {
  const { subject, recoveryCodes } = await enrolledAtProxy();
  const form = await (await call(proxy, subject)).follow('/recovery');
  const offer = await form.submit({ code: recoveryCodes[0] });
  assert.equal((await offer.submit({}, '/not-now')).received.authnClass, LEVEL_2);
});

test('a class for passkeys is not met by an app, which only lets a passkey be added', async () => {
  const { subject, app } = await enrolledAtProxy();
  const choice = await world.answer(await call(proxy, subject, { classes: [LEVEL_3] }), app);
  assert.equal(choice.name, 'choose-factor');
  assert.equal((await world.enrolPasskey(choice)).page.received.authnClass, LEVEL_3);
});

test('the directory is asked about the name at the caller, and can deny', async () => {
  const { subject } = await enrolledAtProxy();
  const { home, identifiers } = registry.asked[0];
  assert.deepEqual(
    [home, identifiers],
    [proxy.id, [{ kind: 'named:NameID', value: userIn(subject) }]],
  );
  registry.answer = { deny: 'Suspended.' };
  assert.match((await call(proxy, subject)).text, /Suspended\./);
});

test('the directory is asked about someone of a shared home as after a login there', async () => {
  const person = world.person(world.homes.saml);
  await world.browser(person).logIn(ordinary);
  await call(sharing, subjectOf(person));
  const [atLogin, atCall] = [registry.asked[0], registry.asked.at(-1)].map(
    ({ subject, home, identifiers, attributes }) => [
      subject,
      home,
      identifiers,
      attributes.voPersonExternalID,
    ],
  );
  assert.equal(registry.asked.at(-1).service, sharing.id);
  assert.deepEqual(atCall, atLogin);
});

test("a caller's allow is met only by the directory", async () => {
  const { subject } = await enrolledAtProxy();
  assert.equal((await call(lab, subject)).status, 403);
  registry.answer = { attributes: { isMemberOf: ['lab'] } };
  assert.equal((await call(lab, subject)).name, 'challenge-totp');
});

test('stile explain follows a call', async () => {
  const { subject } = await enrolledAtProxy();
  const { stdout } = await world.cli(
    'explain',
    '--service',
    'adfs',
    '--class',
    LEVEL_2,
    '--user',
    subject,
  );
  assert.match(
    stdout,
    /1\. Ask for a second factor[^]*2\. Answer \S+sfo-level2[^]*and no attributes/,
  );
});

test("an imported token serves at once, and the help desk's reset ends a login under way", async () => {
  const [subject, secret] = [newSubject(), randomBytes(20)];
  const tokens = tokenYaml([privacyIdeaToken({ owner: `${userIn(subject)}@lab`, secret })]);
  await importing(world).report('factors', tokens, '--idp', 'proxy');
  const codes = await (
    await call(proxy, subject)
  ).submit({ code: totpCode(secret, world.clock()) });
  assert.doesNotMatch(codes.dom.querySelector('main').text, /Look after your factors/);
  assert.equal((await codes.submit()).received.authnClass, LEVEL_2);

  const waiting = await call(proxy, subject);
  const reset = await world.cli('user', 'reset', userIn(subject), '--idp', 'adfs');
  assert.equal(reset.status, 0, reset.stderr);
  assert.equal((await waiting.reload()).received.error, 'AuthnFailed');
});

test('a suspended person is denied, under way too, and never gets the status that waives the factor', async () => {
  const { subject, app } = await enrolledAtProxy();
  const desk = async (command: string) =>
    assert.equal((await world.cli('user', command, userIn(subject), '--idp', 'proxy')).status, 0);
  const denied = ['Responder/RequestDenied', 'The account is suspended.'];
  const waiting = await call(proxy, subject);
  await desk('suspend');
  assert.deepEqual(statusIn(await waiting.reload()), denied);
  assert.deepEqual(statusIn(await call(adfs, subject)), denied);

  await desk('resume');
  assert.equal((await world.answer(await call(proxy, subject), app)).received.authnClass, LEVEL_2);
  registry.reset();
  await desk('reset');
  await desk('suspend');
  assert.deepEqual(statusIn(await call(proxy, subject)), denied);
});

test("a late form is noted on the account that the caller named, not on the browser's", async () => {
  const [ada, ben] = [await world.enrolled(), await world.enrolled()];
  const challenge = await call(sharing, subjectOf(ben.person), {}, ada.browser);
  await world.cli('user', 'suspend', ben.person.identifier, '--idp', 'saml');
  await world.answer(challenge, ben.app);
  const noted = await world.database.all(
    sql`SELECT account_id AS id FROM audit WHERE event = 'form-not-saved'`,
  );
  assert.deepEqual(noted, [{ id: await world.accountId(ben.person) }]);
});

test('people keep their factors under a new entity ID, and a login under way meets the new rules', async () => {
  const { subject, app } = await enrolledAtProxy();
  const waiting = await call(proxy, subject);
  const entry = (name: string, changes: object) => ({
    name,
    saml: { metadata: `${name}-service.xml` },
    secondFactorOnly: callerWith({ user: '*', ...changes }).secondFactorOnly,
  });
  const services = [
    entry('proxy', { subjects: ['nobody:*'] }),
    entry('adfs', { formerIds: [proxy.id] }),
  ];
  await world.restart({ services, directory: undefined });
  assert.equal((await waiting.reload()).received.error, 'RequestUnsupported');
  assert.equal((await world.answer(await call(adfs, subject), app)).received.authnClass, LEVEL_2);
});
