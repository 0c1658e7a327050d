import assert from 'node:assert/strict';
import { after, describe, test } from 'node:test';
import { MFA } from '../../../src/login/records/levels.ts';
import { startWorld } from '../../support/world.ts';
import { asksForMfa, newcomer, shownBy } from './asks-for-mfa.ts';
import { startProgram } from './program.ts';
import { configOfRecipe } from './recipe.ts';

const world = await startWorld({ homes: { oidc: null }, services: { saml: null, oidc: null } });
after(() => world.close());
const [pysaml2, nodeSaml] = await Promise.all([
  startProgram('pysaml2_service.py', { STILE: world.baseUrl }),
  startProgram('node-saml-service.ts', { STILE: world.baseUrl }),
]);
after(() => Promise.all([pysaml2.stop(), nodeSaml.stop()]));
await world.restart({
  services: [
    ...configOfRecipe('pysaml2', pysaml2.url).services,
    ...configOfRecipe('node-saml', nodeSaml.url).services,
  ],
});

describe('pysaml2', () => {
  asksForMfa(world, `${pysaml2.url}/login`, /StatusAuthnFailed/);

  test('may sign with its default, SHA-1, where it need not sign at all', async () => {
    const browser = await newcomer(world);
    const { page } = await world.enrolApp(await browser.open(`${pysaml2.url}/signed-login`));
    assert.match(browser.history[1].url, /rsa-sha1/);
    assert.equal(shownBy(page).authnClass, MFA);
  });
});

describe('node-saml', () => {
  asksForMfa(world, `${nodeSaml.url}/login`, /status:AuthnFailed/);
});

test('both accept an answer with `subject`, `names`, a constant and a targeted ID', async () => {
  const terms = {
    subject: 'mail',
    homes: ['saml'],
    release: ['mail', 'givenName', 'eduPersonTargetedID'],
    names: { givenName: 'firstName' },
    constants: { plan: ['staff'] },
  };
  const services = [
    ...configOfRecipe('pysaml2', pysaml2.url).services,
    ...configOfRecipe('node-saml', nodeSaml.url).services,
  ];
  await world.restart({ services: services.map((service) => ({ ...service, ...terms })) });
  const browser = await newcomer(world);
  const { page } = await world.enrolApp(await browser.open(`${nodeSaml.url}/login`));
  assert.equal(shownBy(page).subject, browser.person.identifier);
  assert.equal(shownBy(await browser.open(`${pysaml2.url}/login`)).mail, browser.person.identifier);
});
