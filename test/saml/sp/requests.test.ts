import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { checkSignatureOf } from '../../../src/demo/parties/saml/binding.ts';
import { fetchStileMetadata } from '../../../src/demo/parties/saml/metadata.ts';
import { signedRoot } from '../../../src/demo/parties/saml/xml-signature.ts';
import { PPT } from '../../../src/login/records/levels.ts';
import { startWorld } from '../../support/world.ts';
import { inTurn, replacing, setting } from '../edits.ts';
import { logInWith } from '../outcomes.ts';

const wantingSignatures = setting('IDPSSODescriptor', 'WantAuthnRequestsSigned', 'true');
const world = await startWorld({
  homes: {
    oidc: null,
    google: {
      protocol: 'saml',
      standIn: {
        editMetadata: inTurn(wantingSignatures, replacing('/sso"', '/sso?idpid=C0%2f1&amp;x"')),
      },
    },
    posted: {
      protocol: 'saml',
      saml: { sendScoping: true },
      standIn: { binding: 'post', editMetadata: wantingSignatures },
    },
  },
  services: { oidc: null },
});
after(() => world.close());
beforeEach(() => world.reset());
const { saml: plain, google, posted } = world.homes;
const certificates = (await fetchStileMetadata(`${world.baseUrl}/saml/sp/metadata`)).certificates(
  'signing',
);

async function visit(home, ask = {}) {
  const { browser, page } = await logInWith(world, {}, world.person(home), ask);
  assert.equal(page.received.authnClass, PPT);
  const { url } = browser.history.find((step) => step.url.startsWith(`${home.url}/sso`));
  return { url, ...home.requests[0] };
}

test('an ordinary request has no class, no Scoping and no signature', async () => {
  const { url, raw } = await visit(plain, { proxyCount: 3 });
  assert.doesNotMatch(raw, /RequestedAuthnContext|Scoping|ForceAuthn|IsPassive/);
  assert.deepEqual([...new URL(url).searchParams.keys()], ['SAMLRequest']);
});

test("a service's long RelayState comes back unchanged, and does not go home", async () => {
  const state = 'ss:mem:ž <&> "+%20" '.repeat(52);
  const { relayState = '' } = await visit(plain, { state });
  assert.ok(Buffer.byteLength(relayState) <= 80);
  assert.equal(world.services.saml.received[0].state, state);
});

test('an address keeps its own query, which the signature leaves out', async () => {
  const { url } = await visit(google);
  assert.ok(url.startsWith(`${google.url}/sso?idpid=C0%2f1&x&SAMLRequest=`), url);
  const query = Object.fromEntries(new URL(url).searchParams);
  assert.doesNotThrow(() =>
    checkSignatureOf({ method: 'GET', originalUrl: url, query }, certificates),
  );
});

test('a home that takes only POST gets a request with an enveloped signature', async () => {
  const { raw } = await visit(posted);
  assert.equal(signedRoot(raw, certificates).localName, 'AuthnRequest');
});

test('where Scoping is sent, it names the service and counts Stile as a proxy', async () => {
  const { raw } = await visit(posted, { proxyCount: 3 });
  assert.match(raw, /<samlp:Scoping ProxyCount="2">/);
  assert.ok(raw.includes(`<samlp:RequesterID>${world.services.saml.id}<`));
});
