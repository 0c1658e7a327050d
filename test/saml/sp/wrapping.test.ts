import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA, PPT } from '../../../src/login/records/levels.ts';
import { startWorld } from '../../support/world.ts';
import { ASSERTION, replacing, setting, SIGNATURE } from '../edits.ts';
import { assertAnswerRefused, logInWith } from '../outcomes.ts';

const world = await startWorld({ homes: { oidc: null }, services: { oidc: null } });
after(() => world.close());
beforeEach(() => world.reset());

const TWO = /more than one assertion/;
const unsigned = (xml) => xml.replace(SIGNATURE, '');
const raised = replacing(PPT, MFA);
const afterIssuer = (xml, addition) => xml.replace('</saml:Issuer>', (end) => end + addition);
const inObject = (signature, xml) =>
  signature.replace('</ds:Signature>', (end) => `<ds:Object>${xml}</ds:Object>${end}`);

/** `forge` gets the signed element, its signature, and an unsigned copy that claims MFA. */
function wrapping(sign, title, forge, cause) {
  const element = sign === 'response' ? /.*/s : ASSERTION;
  const name = sign === 'response' ? 'Response' : 'Assertion';
  const afterSigning = replacing(element, (original) => {
    const twin = raised(unsigned(original));
    const forged = setting(name, 'ID', '_forged')(twin);
    return forge({ original, signature: SIGNATURE.exec(original)[0], twin, forged });
  });
  test(`${title} is refused`, async () => {
    await assertAnswerRefused(world, { sign, afterSigning }, cause);
  });
}

wrapping(
  'response',
  'a forged Response with the signed one inside its signature',
  ({ original, signature, forged }) => afterIssuer(forged, inObject(signature, unsigned(original))),
  TWO,
);
wrapping(
  'response',
  'a forged Response with the signed one before its signature',
  ({ original, signature, forged }) => afterIssuer(forged, unsigned(original) + signature),
  TWO,
);
wrapping(
  'response',
  "a forged Response that carries another Response's signature",
  ({ signature, forged }) => afterIssuer(forged, signature),
  /covers "#_\w+.*not the Response that holds it/,
);
wrapping(
  'assertion',
  'a forged assertion before the signed one',
  ({ original, forged }) => forged + original,
  TWO,
);
wrapping(
  'assertion',
  'a forged assertion after the signed one',
  ({ original, forged }) => original + forged,
  TWO,
);
wrapping(
  'assertion',
  'a forged assertion with the ID of the signed one',
  ({ original, twin }) => twin + original,
  TWO,
);
wrapping(
  'assertion',
  'a forged assertion around the signed one',
  ({ original, forged }) => forged.replace('</saml:Assertion>', (end) => original + end),
  TWO,
);
wrapping(
  'assertion',
  'a forged assertion with the signature, and the signed one after it',
  ({ original, signature, forged }) => afterIssuer(forged, signature) + unsigned(original),
  TWO,
);
wrapping(
  'assertion',
  'a forged assertion with the signed one inside its signature',
  ({ original, signature, twin }) => afterIssuer(twin, inObject(signature, unsigned(original))),
  TWO,
);
wrapping(
  'assertion',
  'a forged assertion with the signed one in Extensions',
  ({ original, twin }) => `<samlp:Extensions>${original}</samlp:Extensions>${twin}`,
  TWO,
);
wrapping(
  'assertion',
  'a signed assertion that lies only in Extensions',
  ({ original }) => `<samlp:Extensions>${original}</samlp:Extensions>`,
  /holds no assertion/,
);
wrapping(
  'assertion',
  "a forged assertion that carries another assertion's signature",
  ({ signature, forged }) => afterIssuer(forged, signature),
  /not the Assertion that holds it/,
);
wrapping(
  'assertion',
  'a forged assertion with the signed one in a comment',
  ({ original, signature, twin }) => `<!--${original}-->${afterIssuer(twin, signature)}`,
  /changed after signing/,
);
wrapping(
  'assertion',
  'an assertion with two signatures',
  ({ original, signature }) => afterIssuer(original, signature),
  /more than one Signature/,
);
wrapping(
  'assertion',
  'a signature with two SignedInfo elements',
  ({ original }) => original.replace(/<ds:SignedInfo>.*<\/ds:SignedInfo>/s, '$&$&'),
  /more than one SignedInfo/,
);

test("the assertion's signature, moved to the Response, is refused", async () => {
  const afterSigning = (xml) => afterIssuer(unsigned(xml), SIGNATURE.exec(xml)[0]);
  await assertAnswerRefused(world, { afterSigning }, /not the Response that holds it/);
});

test('a signed error, turned into a success with an assertion, is refused', async () => {
  let assertion;
  await logInWith(world, { beforeSigning: (xml) => (([assertion] = ASSERTION.exec(xml)), xml) });
  const success =
    '<samlp:Status><samlp:StatusCode Value="urn:oasis:names:tc:SAML:2.0:status:Success"/></samlp:Status>';
  const afterSigning = replacing(
    /<samlp:Status>.*<\/samlp:Status>/,
    () => success + raised(assertion),
  );
  await assertAnswerRefused(
    world,
    { error: 'AuthnFailed', sign: 'response', afterSigning },
    /changed after signing/,
  );
});

test('two assertions are refused even if home signed them both', async () => {
  await assertAnswerRefused(
    world,
    { sign: 'response', beforeSigning: replacing(ASSERTION, '$&$&') },
    TWO,
  );
});

test('what is put inside the signature, which nothing signs, is never read', async () => {
  const planted = `<saml:AuthnStatement><saml:AuthnContext><saml:AuthnContextClassRef>${MFA}</saml:AuthnContextClassRef></saml:AuthnContext></saml:AuthnStatement>`;
  const { page } = await logInWith(world, {
    afterSigning: replacing(SIGNATURE, (signature) => inObject(signature, planted)),
  });
  assert.equal(page.received.authnClass, PPT);
});

test('a comment does not cut a signed class short', async () => {
  const { page } = await logInWith(world, {
    says: { authnClass: `${MFA}-not` },
    afterSigning: replacing(`${MFA}-not`, `${MFA}<!---->-not`),
  });
  assert.match(page.received.authnClass, /unspecified$/);
});

test("a comment does not cut a signed identifier down to another person's", async () => {
  const victim = world.person(world.homes.saml);
  await logInWith(world, {}, victim);
  const longer = [`${victim.identifier}.attacker.example`];
  const attacker = world.person(world.homes.saml, {
    attributes: { 'subject-id': longer, eduPersonPrincipalName: longer },
  });
  const { page } = await logInWith(
    world,
    { afterSigning: replacing(/\.attacker\.example/g, '<!---->$&') },
    attacker,
  );
  assert.equal(page.problem, 'no-identifier');
});

const advised = (assertion, advice) =>
  replacing('</saml:Conditions>', (end) => `${end}<saml:Advice>${advice}</saml:Advice>`)(assertion);

wrapping(
  'assertion',
  'a forged assertion with the signed one in its Advice',
  ({ original, forged }) => advised(forged, original),
  /Assertion is not signed/,
);
wrapping(
  'assertion',
  'a forged assertion with the signature, and the signed one in its Advice',
  ({ original, signature, twin }) => advised(afterIssuer(twin, signature), unsigned(original)),
  /changed after signing/,
);

test('an assertion that home puts in Advice is passed over', async () => {
  const beforeSigning = replacing(ASSERTION, (own) =>
    advised(own, setting('Assertion', 'ID', '_advice')(raised(own))),
  );
  for (const more of [{ sign: 'assertion' }, { sign: 'response', encrypt: 'aes128-gcm' }]) {
    const { page } = await logInWith(world, { ...more, beforeSigning });
    assert.equal(page.received.authnClass, PPT);
  }
});

for (const [what, afterSigning, cause] of [
  [
    'an ID that is used twice',
    (xml) => setting('Status', 'ID', /ID="(.*?)"/.exec(ASSERTION.exec(xml)[0])[1])(xml),
    /used twice/,
  ],
  ['a stray element in its signature', replacing('<ds:SignatureValue>', '<a/>$&'), /out of place/],
  ['a relative namespace', setting('Status', 'xmlns:a', 'a'), /not an absolute URI/],
  ['a signature value that is not base64', replacing('<ds:SignatureValue>', '$&!'), /not base64/],
]) {
  test(`a signed answer with ${what} is refused, as other verifiers refuse it`, async () => {
    await assertAnswerRefused(world, { afterSigning }, cause);
  });
}
