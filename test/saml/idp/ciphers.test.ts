import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { XENC, XENC11 } from '../../interop/algorithms.ts';
import { startWorld } from '../../support/world.ts';
import { declaring, fromBase64 } from '../edits.ts';

const [CBC, GCM] = [`${XENC}aes128-cbc`, `${XENC11}aes128-gcm`];
const [OAEP, OAEP11] = [`${XENC}rsa-oaep-mgf1p`, `${XENC11}rsa-oaep`];

const CASES = {
  'declares-cbc': { declared: [`${XENC}tripledes-cbc`, CBC], used: [CBC, OAEP] },
  'declares-both': { declared: [CBC, GCM, OAEP11], used: [GCM, OAEP11] },
  'declares-only-broken-ones': {
    declared: [`${XENC}tripledes-cbc`, `${XENC}rsa-1_5`],
    used: [`${XENC11}aes256-gcm`, OAEP],
  },
  'has-a-cipher-set': {
    declared: [GCM, OAEP11],
    saml: { cipher: 'aes128-cbc' },
    used: [CBC, OAEP11],
  },
};

const services = Object.entries(CASES).map(([name, { declared, saml }]) => [
  name,
  { protocol: 'saml', saml, standIn: { encrypted: true, editMetadata: declaring(...declared) } },
]);
const world = await startWorld({
  homes: { oidc: null },
  services: { saml: null, oidc: null, ...Object.fromEntries(services) },
});
after(() => world.close());

for (const [name, { used }] of Object.entries(CASES)) {
  const [cipher, transport] = used.map((uri) => uri.split('#')[1]);
  test(`a service that ${name.replaceAll('-', ' ')} gets ${cipher} and ${transport}`, async () => {
    const browser = world.browser(world.person(world.homes.saml));
    const { next } = await browser.logIn(world.services[name], {}, { stopAt: '/callback' });
    const xml = fromBase64(next.fields.SAMLResponse);
    assert.deepEqual(xml.match(/(?<=EncryptionMethod Algorithm=")[^"]+/g), used);
  });
}
