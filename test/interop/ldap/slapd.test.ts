import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { MFA } from '../../../src/login/records/levels.ts';
import { about, open } from '../../directory/open.ts';
import { startWorld } from '../../support/world.ts';
import { BASE, LIMITED_READER, READER, startSlapd } from './slapd.ts';

const LAB = 'urn:geant:example.org:group:lab';
const ODD = "o'(d)d*\\$&é@example.org";
const slapd = await startSlapd({
  ada: {
    eduPersonPrincipalName: 'ada@example.org',
    displayName: 'Ada Dvořáková',
    eduPersonEntitlement: [LAB, `${LAB}:role=head`],
    mobile: '+420 601 123 456',
    o: 'https://idp.example.org',
  },
  odd: { eduPersonPrincipalName: ODD, mobile: ['+420601000001', '+420601000002'] },
  twin1: { eduPersonPrincipalName: 'twin@example.org' },
  twin2: { eduPersonPrincipalName: 'twin@example.org' },
  large: { eduPersonPrincipalName: 'large@example.org', displayName: 'x'.repeat(300_000) },
  kass: { eduPersonPrincipalName: 'kass@example.org' },
  plain: { eduPersonPrincipalName: 'plain@example.org' },
});
after(() => slapd.stop());

const ldap = {
  url: slapd.url,
  ca: slapd.ca,
  bind: READER,
  base: BASE,
  filter: '(eduPersonPrincipalName={eppn})',
  attributes: { displayName: 'DISPLAYNAME', eduPersonEntitlement: 'eduPersonEntitlement' },
  phone: 'mobile',
};
const ada = about('ada@example.org');

async function answerTo(question, changes = {}) {
  const { ask, warnings } = await open({ ldap: { ...ldap, ...changes } });
  return { ...(await ask(question)), warnings };
}

test('an entry gives its attributes and its phone', async () => {
  const { attributes, phone } = await answerTo(ada);
  assert.deepEqual(attributes, {
    displayName: ['Ada Dvořáková'],
    eduPersonEntitlement: [LAB, `${LAB}:role=head`],
  });
  assert.equal(phone, '+420601123456');
});

test('what an entry lacks is said to be empty', async () => {
  const { attributes, phone } = await answerTo(about('plain@example.org'));
  assert.deepEqual([attributes, phone], [{ displayName: [], eduPersonEntitlement: [] }, null]);
});

test('an identifier is a value, never a part of the filter', async () => {
  for (const eppn of ['a*@example.org', 'x)(uid=ada', 'ad\\61@example.org', 'nobody@example.org']) {
    assert.equal((await answerTo(about(eppn))).kind, 'unknown', eppn);
  }
  const { kind, phone, warnings } = await answerTo(about(ODD));
  assert.deepEqual([kind, phone], ['known', undefined]);
  assert.deepEqual(warnings, ['the phone is not one possible number']);
});

test('a name that the server would fold into another finds nobody', async () => {
  const twins = ['\u212Aass', 'ｋass', 'kaß', 'kaſs', 'ka\u00ADss', ' kass', '\u00A0kass'];
  const found = [];
  for (const name of ['kass', ...twins]) {
    if ((await answerTo(about(`${name}@example.org`))).kind !== 'unknown') found.push(name);
  }
  assert.deepEqual(found, ['kass']);
});

test('an eppn outside the scopes of its home finds nobody', async () => {
  assert.equal((await answerTo({ ...ada, attributes: {} })).kind, 'unknown');
});

test('a comparison with an identifier that the person lacks is false', async () => {
  const kindBy = async (filter) => (await answerTo(ada, { filter })).kind;
  assert.equal(await kindBy('(|(mail={subject-id})(eduPersonPrincipalName={eppn}))'), 'known');
  assert.equal(await kindBy('(&(mail={subject-id})(eduPersonPrincipalName={eppn}))'), 'unknown');
});

test('a bare identifier is found only at its own home', async () => {
  const filter = '(&(o={home})(uid:caseExactMatch:={identifier}))';
  const kindOf = async (value, home = ada.home) =>
    (await answerTo({ ...ada, home, identifiers: [{ kind: 'sub', value }] }, { filter })).kind;
  assert.equal(await kindOf('ada'), 'known');
  assert.equal(await kindOf('Ada'), 'unknown');
  assert.equal(await kindOf('ada', 'https://other.example.org'), 'unknown');
});

const FAILURES = {
  'two entries': [about('twin@example.org'), {}, /2 entries match/],
  'two entries, of which the server gives one': [
    about('twin@example.org'),
    { bind: LIMITED_READER },
    /SizeLimitExceeded/,
  ],
  'too large an entry': [about('large@example.org'), {}, /larger than 256 KB/],
  'an attribute under its second name': [
    ada,
    { phone: 'mobileTelephoneNumber' },
    /sent mobile.*mobileTelephoneNumber/,
  ],
  'a wrong password': [ada, { bind: { ...READER, password: 'wrong' } }, /InvalidCredentials/],
  'a search that needs a bind': [ada, { bind: undefined }, /InsufficientAccess|NoSuchObject/],
  'a wrong base': [ada, { base: `ou=none,${BASE}` }, /NoSuchObject/],
  'an unknown authority': [ada, { ca: undefined }, /certificate/],
  'a certificate for another name': [
    ada,
    { url: slapd.url.replace('127.0.0.1', 'localhost') },
    /does not match/,
  ],
};

for (const [name, [question, changes, cause]] of Object.entries(FAILURES)) {
  test(`${name}: a failure`, async () => {
    const answer = await answerTo(question, changes);
    assert.equal(answer.kind, 'failed');
    assert.match(answer.cause, cause);
  });
}

test('a server that hangs is given up on, and asked again when it is back', async (t) => {
  t.after(slapd.thaw);
  const { ask, clock } = await open({ ldap });
  slapd.freeze();
  assert.match((await ask(ada)).cause, /within 3 seconds/);
  slapd.thaw();
  clock.advance(5000);
  assert.equal((await ask(ada)).kind, 'known');
});

test('a whole login gets its group, its name and its gate from the server', async (t) => {
  const world = await startWorld({
    config: { directory: { ldap } },
    homes: { saml: { scopes: ['example.org'] }, oidc: null },
    services: { saml: { allow: { eduPersonEntitlement: [LAB] } }, oidc: null },
  });
  t.after(() => world.close());
  function logInAs(name: string) {
    const attributes = { 'subject-id': [], eduPersonPrincipalName: [`${name}@example.org`] };
    const browser = world.browser(world.person(world.homes.saml, { attributes }));
    return browser.logIn(world.services.saml, { classes: [MFA] });
  }

  const { received } = (await world.enrolApp(await logInAs('ada'))).page;
  assert.deepEqual(
    [received.authnClass, received.attributes.displayName],
    [MFA, ['Ada Dvořáková']],
  );
  assert.equal(world.sms()[0].to, '+420601123456');
  assert.equal((await logInAs('plain')).problem, 'not-allowed');
  assert.equal((await logInAs('twin')).problem, 'directory-unavailable');
});
