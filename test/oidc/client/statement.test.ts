import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA, PPT } from '../../../src/login/records/levels.ts';
import { startWorld } from '../../support/world.ts';

const signals = {
  classes: ['urn:okta:loa:2fa:any'],
  amr: ['hwk'],
  attributes: { two_step: ['true'] },
};
const world = await startWorld({
  homes: {
    saml: null,
    signalling: { protocol: 'oidc', mfa: signals },
    trusted: { protocol: 'oidc', trustPhone: true },
    byMail: { protocol: 'oidc', identifyBy: 'email' },
  },
  services: { saml: null },
});
after(() => world.close());
beforeEach(() => world.reset());

const { oidc: plain, signalling, trusted, byMail } = world.homes;

/** Logs a new person in, whose ID token and userinfo say only their sub and what is given here. */
function logIn(home, idToken, userinfo, ask = {}) {
  const kept = /^(iss|aud|iat|exp|nonce|acr|auth_time|sub)$/;
  const saying = (more) => (claims) => ({
    ...Object.fromEntries(Object.entries(claims).filter(([name]) => kept.test(name))),
    ...more,
  });
  home.behaviour = { editClaims: saying(idToken), editUserinfo: saying(userinfo) };
  return world.browser(world.person(home)).logIn(world.services.oidc, ask);
}

const reachesMfa = async (...said) => (await logIn(...said)).received.authnClass === MFA;

for (const [signal, claims] of Object.entries({
  acr: { acr: 'urn:okta:loa:2fa:any' },
  amr: { amr: ['pwd', 'hwk'] },
  claim: { two_step: true },
})) {
  test(`a configured ${signal} signals MFA, at that home and in the ID token only`, async () => {
    assert.equal(await reachesMfa(signalling, claims, {}), true);
    assert.equal(await reachesMfa(signalling, {}, claims), false);
    assert.equal(await reachesMfa(plain, claims, {}), false);
  });
}

test('the MFA class counts only as the whole acr of the ID token', async () => {
  assert.equal(await reachesMfa(plain, { acr: MFA }, {}), true);
  assert.equal(await reachesMfa(plain, { acr: undefined }, { acr: MFA }), false);
  for (const acr of [`${MFA} ${PPT}`, `${MFA}/`, [MFA], { value: MFA }]) {
    assert.equal(await reachesMfa(plain, { acr, amr: ['mfa', 'otp'] }, {}), false);
  }
});

test('userinfo adds to the ID token, which wins where they differ', async () => {
  const page = await logIn(
    plain,
    { name: 'Ann', family_name: {} },
    { name: 'Bob', given_name: 'A' },
  );
  const { name, given_name, family_name } = page.received.claims;
  assert.deepEqual([name, given_name, family_name], ['Ann', 'A', undefined]);
});

const email = 'ann@example.org';
for (const [said, [idToken, userinfo, passed]] of Object.entries({
  'with no word on it': [{ email }, {}, true],
  'that is verified': [{}, { email, email_verified: true }, true],
  'that is not verified': [{ email, email_verified: false }, {}, false],
  'whose flag is the text "false"': [{}, { email, email_verified: 'false' }, false],
  'that userinfo calls unverified': [{ email }, { email_verified: false }, false],
})) {
  test(`an e-mail address ${said} is ${passed ? '' : 'not '}used`, async () => {
    const { claims } = (await logIn(plain, idToken, userinfo)).received;
    assert.equal(claims.email, passed ? email : undefined);
    assert.equal((await logIn(byMail, idToken, userinfo)).name, passed ? 'received' : 'problem');
  });
}

const phone_number = '+420601123456';
const verified = { phone_number, phone_number_verified: true };
for (const [said, [home, idToken, userinfo, trustedNumber]] of Object.entries({
  'verified in the ID token': [trusted, verified, {}, true],
  'verified in userinfo': [trusted, {}, verified, true],
  'with no word on it': [trusted, { phone_number }, {}, false],
  'that is not verified': [trusted, { phone_number, phone_number_verified: 'false' }, {}, false],
  'while another is the verified one': [
    trusted,
    { phone_number: '+420601999999' },
    verified,
    false,
  ],
  'from a home that is not trusted with it': [plain, verified, {}, false],
})) {
  test(`a phone number ${said} ${trustedNumber ? 'unlocks' : 'does not unlock'} enrolment`, async () => {
    const page = await logIn(home, idToken, userinfo, { classes: [MFA] });
    assert.equal(page.name, trustedNumber ? 'send-sms' : 'mfa-impossible');
  });
}

test('the same sub at two homes is two people, and so are two subs with one address', async () => {
  const subjectOf = async (home, sub) =>
    (await logIn(home, { sub, email }, { sub })).received.subject;
  const ann = await subjectOf(plain, 'ann');
  assert.equal(await subjectOf(plain, 'ann'), ann);
  assert.notEqual(await subjectOf(trusted, 'ann'), ann);
  assert.notEqual(await subjectOf(plain, 'Ann'), ann);
});
