import assert from 'node:assert/strict';
import { sign } from 'node:crypto';
import { after, beforeEach, test } from 'node:test';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { signXml } from '../../../src/demo/parties/saml/xml-signature.ts';
import { MFA, PPT } from '../../../src/login/records/levels.ts';
import { credentials } from '../../support/credentials.ts';
import { startWorld } from '../../support/world.ts';
import { fromBase64, replacing, toBase64 } from '../edits.ts';
import { assertProblem } from '../outcomes.ts';

const world = await startWorld({
  homes: { oidc: null },
  services: {
    oidc: null,
    signing: { protocol: 'saml', standIn: { signsRequests: true } },
    elliptic: { protocol: 'saml', standIn: { signsRequests: true, keyType: 'ec' } },
    legacy: { protocol: 'saml', saml: { allowSha1: true }, standIn: { signsRequests: true } },
  },
});
after(() => world.close());
beforeEach(() => world.reset());
const { saml: casual, signing, elliptic, legacy } = world.services;

const send = (step) => world.browser(world.person(world.homes.saml)).send(step);
const RSA_SHA256 = 'http://www.w3.org/2001/04/xmldsig-more#rsa-sha256';

/** A request by Redirect, encoded and signed here in place of by the service. */
async function signedByHand(
  service,
  {
    SigAlg = RSA_SHA256,
    hash = 'sha256',
    encode = encodeURIComponent,
    key = service.credentials.privateKey,
  },
) {
  const url = new URL((await service.request({ signed: false })).url);
  const pairs = Object.entries({
    SAMLRequest: url.searchParams.get('SAMLRequest'),
    RelayState: '/a b?c',
    SigAlg,
  }).map(([name, value]) => `${name}=${encode(value)}`);
  const signature = toBase64(sign(hash, Buffer.from(pairs.join('&')), key));
  url.search = [`Signature=${encode(signature)}`, 'other=1', ...pairs.reverse()].join('&');
  return { method: 'GET', url: url.href };
}

for (const binding of ['redirect', 'post']) {
  test(`a request by ${binding} is accepted, signed with RSA or ECDSA`, async () => {
    for (const service of [signing, elliptic]) {
      assert.equal((await send(await service.request({ binding }))).received.authnClass, PPT);
    }
  });

  test(`an unsigned request by ${binding} is refused if metadata promises a signature`, async () => {
    const page = await send(await signing.request({ binding, signed: false }));
    assertProblem(world, page, 'bad-request', /AuthnRequest is not signed/);
  });
}

test('a signed POST request whose class was lowered is refused, promised or not', async () => {
  for (const service of [signing, casual]) {
    const step = await service.request({ binding: 'post', signed: true, classes: [MFA] });
    step.fields.SAMLRequest = toBase64(replacing(MFA, PPT)(fromBase64(step.fields.SAMLRequest)));
    assertProblem(world, await send(step), 'bad-request', /changed after signing/);
  }
});

test('a signed Redirect request whose class or RelayState was changed is refused', async () => {
  const lowered = (value) =>
    toBase64(
      deflateRawSync(replacing(MFA, PPT)(inflateRawSync(Buffer.from(value, 'base64')).toString())),
    );
  for (const [name, change] of [
    ['SAMLRequest', lowered],
    ['RelayState', () => 'other'],
  ]) {
    const url = new URL((await signing.request({ classes: [MFA], state: 'mine' })).url);
    url.searchParams.set(name, change(url.searchParams.get(name)));
    assertProblem(
      world,
      await send({ method: 'GET', url: url.href }),
      'bad-request',
      /not made by a key/,
    );
  }
});

test('a request signed by an unlisted key is refused', async () => {
  const { privateKey: key } = await credentials('a stranger');
  assertProblem(
    world,
    await send(await signedByHand(signing, { key })),
    'bad-request',
    /not made by a key/,
  );
});

test('a query that is percent-encoded in lower case, and in another order, verifies', async () => {
  const encode = (value) => encodeURIComponent(value).replace(/%../g, (code) => code.toLowerCase());
  const { received } = await send(await signedByHand(signing, { encode }));
  assert.deepEqual([received.authnClass, received.state], [PPT, '/a b?c']);
});

test('an ECDSA signature on a query verifies in DER too', async () => {
  const step = await signedByHand(elliptic, { SigAlg: RSA_SHA256.replace('#rsa', '#ecdsa') });
  assert.equal((await send(step)).received.authnClass, PPT);
});

test('SHA-1 is accepted only from a service that may use it', async () => {
  const sha1 = { SigAlg: 'http://www.w3.org/2000/09/xmldsig#rsa-sha1', hash: 'sha1' };
  assertProblem(world, await send(await signedByHand(signing, sha1)), 'bad-request', /SHA-1/);
  assert.equal((await send(await signedByHand(legacy, sha1))).received.authnClass, PPT);
});

test('where no signature is needed, one with SHA-1 counts as none', async () => {
  const sha1 = { SigAlg: 'http://www.w3.org/2000/09/xmldsig#rsa-sha1', hash: 'sha1' };
  assert.equal((await send(await signedByHand(casual, sha1))).received.authnClass, PPT);

  const editXml = (name) => (xml) =>
    signXml(xml, name, { credentials: casual.credentials, hash: 'sha1' });
  const posted = { binding: 'post', signed: false };
  const browser = world.browser(world.person(world.homes.saml));
  const { received } = await browser.send(
    await casual.request({ ...posted, editXml: editXml('AuthnRequest') }),
  );
  assert.equal(received.authnClass, PPT);
  const logout = await casual.logoutRequest(received, {
    ...posted,
    editXml: editXml('LogoutRequest'),
  });
  assert.equal((await browser.send(logout)).name, 'logout-confirm');
});
