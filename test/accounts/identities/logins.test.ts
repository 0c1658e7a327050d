import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA } from '../../../src/login/records/levels.ts';
import { startWorld } from '../../support/world.ts';

const world = await startWorld({
  homes: {
    trusted: { protocol: 'saml', trustPhone: true },
    byMail: { protocol: 'saml', identifyBy: 'mail' },
  },
});
after(() => world.close());
beforeEach(() => world.reset());

const { saml: home, trusted, byMail } = world.homes;
const service = world.services.oidc;

const arrive = (at, attributes, more = {}) =>
  world.browser(world.person(at, { attributes, ...more })).logIn(service, more.ask);

/** The subject of someone with only these local parts of a subject-id and an eppn. */
async function subjectOf({ id, eppn }, at = home) {
  const scoped = (local) => (local ? [`${local}@${at.scope}`] : []);
  const page = await arrive(at, { 'subject-id': scoped(id), eduPersonPrincipalName: scoped(eppn) });
  return page.received.subject;
}

test('a home that starts to release a better identifier makes no second account', async () => {
  const subject = await subjectOf({ eppn: 'grace' });
  assert.equal(await subjectOf({ id: 'g1', eppn: 'Grace' }), subject);
  assert.equal(await subjectOf({ id: 'g1' }), subject);
  assert.equal(await subjectOf({ id: 'g1', eppn: 'hopper' }), subject);
});

test('the same eppn with another subject-id is another person', async () => {
  const first = await subjectOf({ id: 'j1', eppn: 'jan' });
  const second = await subjectOf({ id: 'j2', eppn: 'jan' });
  assert.notEqual(second, first);
  assert.equal(await subjectOf({ id: 'j1', eppn: 'jan' }), first);
  assert.equal(await subjectOf({ id: 'j2', eppn: 'jan' }), second);
});

test('first logins at the same moment make one account', async () => {
  const logins = Array.from({ length: 8 }, () => subjectOf({ id: 'twin', eppn: 'twin' }));
  assert.equal(new Set(await Promise.all(logins)).size, 1);
});

test("an identifier outside the home's scope is dropped, and e-mail names nobody", async () => {
  const foreign = [`ada@${trusted.scope}`];
  const page = await arrive(home, { 'subject-id': foreign, eduPersonPrincipalName: foreign });
  assert.equal(page.problem, 'no-identifier');
});

test('the operator can name the attribute that accounts are found by', async () => {
  const subject = async (mail) => (await arrive(byMail, { mail: [mail] })).received.subject;
  assert.equal(await subject('a@mail.example'), await subject('a@mail.example'));
  assert.notEqual(await subject('a@mail.example'), await subject('b@mail.example'));
});

test('a phone that the help desk filed under an identifier not yet seen reaches the account', async () => {
  const subject = await subjectOf({ id: 'm1' });
  await world.cli('user', 'set-phone', `mia@${home.scope}`, '+420601000077', '--idp', 'saml');
  assert.equal(await subjectOf({ id: 'm1', eppn: 'mia' }), subject);
  const page = await arrive(home, {}, { username: 'm1', ask: { classes: [MFA] } });
  assert.match(page.text, /ending in 77/);
});

const stepUp = (at, username, phone) =>
  arrive(at, {}, { username, phone, ask: { classes: [MFA] } });

test('a phone from home counts only if that home is trusted with phones', async () => {
  assert.equal((await stepUp(home, 'pia', '+420601000011')).name, 'mfa-impossible');
  assert.match((await stepUp(trusted, 'pia', '+420 601 000 011')).text, /ending in 11/);
});

test('a phone from home fills only an empty number', async () => {
  await stepUp(trusted, 'quin', '+420601000021');
  assert.match((await stepUp(trusted, 'quin', '+420601000022')).text, /ending in 21/);
});

test('a phone from home is never taken for an account that has had a factor', async () => {
  const { person } = await world.enrolled(trusted);
  await world.cli('user', 'set-phone', person.identifier, '--remove', '--idp', 'trusted');
  await world.cli('user', 'reset', person.identifier, '--idp', 'trusted');
  assert.equal((await stepUp(trusted, person.username, '+420601000031')).name, 'mfa-impossible');
});
