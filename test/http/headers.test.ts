import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld();
after(() => world.close());

const { saml, oidc } = world.services;
const { person, browser } = await world.enrolled();
const held = { stopAt: (step) => step.url === saml.acs };

const pages = {
  'the choice of organisation': await world.browser().logIn(saml),
  'a challenge': await world.browser(person).logIn(oidc, { classes: [MFA] }),
  'the form that carries an assertion': await browser.logIn(saml, {}, held),
  'the account page': await browser.open('/account'),
  'an error page': await browser.open('/saml/idp/sso'),
  'a page that does not exist': await browser.open('/nowhere'),
};

function policyOf({ headers }) {
  const directives = headers.get('content-security-policy').split(';');
  return Object.fromEntries(directives.map((directive) => directive.trim().split(/ (.*)/, 2)));
}

for (const [what, page] of Object.entries(pages)) {
  test(`${what} cannot be framed, cached or sniffed, and tells no other site its address`, () => {
    assert.equal(policyOf(page)['frame-ancestors'], "'none'");
    assert.equal(page.headers.get('x-frame-options'), 'DENY');
    assert.equal(page.headers.get('cache-control'), 'no-store');
    assert.equal(page.headers.get('x-content-type-options'), 'nosniff');
    assert.equal(page.headers.get('referrer-policy'), 'same-origin');
  });

  test(`${what} may load nothing inline and nothing from another origin`, () => {
    const policy = policyOf(page);
    assert.equal(policy['default-src'], "'none'");
    assert.equal(policy['base-uri'], "'none'");
    assert.deepEqual(new Set(Object.values(policy)), new Set(["'none'", "'self'"]));
  });
}

test("nothing stops a form's redirects, or cuts a pop-up off from its opener", () => {
  const challenge = pages['a challenge'];
  assert.equal(policyOf(challenge)['form-action'], undefined);
  assert.equal(challenge.headers.get('cross-origin-opener-policy'), null);
});

test('the redirect that carries a code is not cached, and nor are tokens', async () => {
  const redirect = await browser.logIn(oidc, {}, { stopAt: oidc.redirectUri });
  assert.match(redirect.headers.get('location'), /[?&]code=/);
  assert.equal(redirect.headers.get('cache-control'), 'no-store');

  const { tokens } = (await redirect.proceed()).received;
  const headers = { authorization: `Bearer ${tokens.access_token}` };
  const userinfo = await browser.open('/oidc/userinfo', { headers });
  assert.deepEqual([userinfo.status, userinfo.headers.get('cache-control')], [200, 'no-store']);
});

test('an asset is cached for good only under the address of its version', async () => {
  const link = pages['a challenge'].dom.querySelector('link[rel=stylesheet]');
  const address = link.getAttribute('href');
  assert.match((await browser.open(address)).headers.get('cache-control'), /immutable/);
  assert.equal((await browser.open(`${address}0`)).headers.get('cache-control'), 'no-store');
});
