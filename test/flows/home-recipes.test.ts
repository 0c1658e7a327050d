import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { parse } from 'yaml';
import { MFA, PASSWORD, PPT } from '../../src/login/records/levels.ts';
import { codeBlocks } from '../support/documented.ts';
import { startWorld } from '../support/world.ts';

const METHODS = 'http://schemas.microsoft.com/claims/authnmethodsreferences';
const MULTIPLE = 'http://schemas.microsoft.com/claims/multipleauthn';
const OBJECT_ID = 'http://schemas.microsoft.com/identity/claims/objectidentifier';
const PRIMARY_SID = 'http://schemas.microsoft.com/ws/2008/06/identity/claims/primarysid';
const BY_PASSWORD =
  'http://schemas.microsoft.com/ws/2008/06/identity/authenticationmethod/password';

const recipes = codeBlocks('connect-a-home.md', 'Other signals of MFA').flatMap((code) =>
  parse(code),
);
const homes = recipes.map(({ name, saml, identifyBy, mfa }) => [
  name,
  { protocol: saml ? 'saml' : 'oidc', identifyBy, mfa },
]);
const world = await startWorld({ homes: Object.fromEntries(homes) });
after(() => world.close());
beforeEach(() => world.reset());

const microsoft = (...methods) => ({
  says: { authnClass: PASSWORD },
  attributes: {
    [METHODS]: methods,
    [OBJECT_ID]: [crypto.randomUUID()],
    [PRIMARY_SID]: [`S-1-5-21-${crypto.randomUUID()}`],
  },
});

/** What each is asked, and what it says after MFA and after a password. */
const PRODUCTS = {
  entra: { asked: [], mfa: microsoft(BY_PASSWORD, MULTIPLE), password: microsoft(BY_PASSWORD) },
  adfs: { asked: [MULTIPLE], mfa: microsoft(MULTIPLE), password: microsoft(BY_PASSWORD) },
  okta: {
    asked: ['urn:okta:loa:2fa:any'],
    mfa: { says: { authnClass: 'urn:okta:loa:2fa:any' } },
    password: { says: { authnClass: 'urn:okta:loa:2fa:any:ifpossible' } },
  },
  company: {
    asked: [MFA, PPT],
    mfa: { says: { authnClass: undefined, amr: ['pwd', 'otp', 'mfa'] } },
    password: { says: { authnClass: undefined, amr: ['otp'] } },
  },
};

function logIn(home, { says, attributes = {} }) {
  home.behaviour.says = says;
  // Microsoft's products send none of the usual identifiers.
  const unsent = ['entra', 'adfs'].includes(home.name) && {
    'subject-id': [],
    eduPersonPrincipalName: [],
  };
  const browser = world.browser(world.person(home, { attributes: { ...attributes, ...unsent } }));
  return browser.logIn(world.services.saml, { classes: [MFA], hints: [home.id] });
}

for (const [name, { asked, mfa, password }] of Object.entries(PRODUCTS)) {
  const home = world.homes[name];

  test(`the recipe ${name} takes its signal for MFA, and nothing less`, async () => {
    assert.equal((await logIn(home, mfa)).received.authnClass, MFA);
    assert.deepEqual(home.requests[0].classes, asked);
    assert.equal((await logIn(home, password)).name, 'mfa-impossible');
  });

  test(`the signal of ${name} means nothing from a home without the recipe`, async () => {
    assert.equal((await logIn(world.homes[home.protocol], mfa)).name, 'mfa-impossible');
  });
}

test('a home that is not trusted is asked for no class, and its MFA does not count', async () => {
  const { guests } = world.homes;
  assert.equal((await logIn(guests, { says: { authnClass: MFA } })).name, 'mfa-impossible');
  assert.deepEqual(guests.requests[0].classes, []);
});
