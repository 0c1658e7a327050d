import assert from 'node:assert/strict';
import { after, beforeEach, describe, test } from 'node:test';
import { MFA, PPT } from '../../src/login/records/levels.ts';
import { MINUTE, SECOND } from '../../src/platform/clock.ts';
import { introspect, OFFLINE, refresh, userinfo } from '../oidc/provider/code-flow.ts';
import { replacing, setting } from '../saml/edits.ts';
import { softwarePasskey } from '../support/passkey.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({
  config: { apis: [{ name: 'files', audience: 'urn:files', scopes: ['read'] }] },
  homes: { guests: { protocol: 'saml', mfa: { trust: false } } },
  services: { oidc: { oidc: { apis: ['files'] } } },
});
after(() => world.close());
beforeEach(() => world.reset());

const { saml, oidc } = world.services;
const { saml: home, oidc: oidcHome, guests } = world.homes;
const forMfa = { classes: [MFA] };
const newcomer = (at = home) => world.browser(world.person(at));

const ENDING_AT = {
  SessionNotOnOrAfter(end) {
    const instant = new Date(end).toISOString();
    home.behaviour.beforeSigning = setting('AuthnStatement', 'SessionNotOnOrAfter', instant);
    return home;
  },
  session_expiry(end) {
    oidcHome.behaviour.editClaims = (claims) => ({ ...claims, session_expiry: end / SECOND });
    return oidcHome;
  },
};

for (const [name, endingAt] of Object.entries(ENDING_AT)) {
  describe(name, () => {
    test('bounds every time that a service is told', async () => {
      const end = world.clock() + 4 * MINUTE;
      const browser = newcomer(endingAt(end));
      const { assertion } = (await browser.logIn(saml)).received;
      const times = [...assertion.matchAll(/NotOnOrAfter="([^"]+)"/g)];
      assert.equal(times.length, 3);
      for (const [, time] of times) assert.ok(Math.abs(Date.parse(time) - end) < SECOND, time);

      for (const ask of [{}, OFFLINE, { responseType: 'id_token' }]) {
        const { exp, iat } = (await browser.logIn(oidc, ask)).received.claims;
        assert.ok(exp - iat <= 240, `${exp - iat} seconds`);
      }
      assert.ok((await browser.logIn(oidc)).received.tokens.expires_in <= 240);
    });

    test('ends the session and its tokens, but not offline access', async () => {
      const at = endingAt(world.clock() + 10 * MINUTE);
      const browser = newcomer(at);
      const { access_token } = (await browser.logIn(oidc)).received.tokens;
      const offline = (await browser.logIn(oidc, OFFLINE)).received.tokens;
      const goesHome = async () =>
        (await browser.logIn(saml, { hints: [at.id] }, { stopAt: at.url })).next;

      world.clock.advance(9 * MINUTE);
      assert.ok(!(await goesHome()));
      assert.equal((await userinfo(oidc, access_token)).status, 200);
      world.clock.advance(MINUTE);
      assert.ok(await goesHome());
      assert.equal((await userinfo(oidc, access_token)).status, 401);
      assert.equal((await refresh(oidc, offline)).status, 200);
    });

    test('that has just passed gives no answer', async () => {
      const page = await newcomer(endingAt(world.clock() - SECOND)).logIn(saml);
      assert.equal(page.problem, 'bad-answer');
    });
  });
}

test('a session_expiry that is no number is refused', async () => {
  oidcHome.behaviour.editClaims = (claims) => ({ ...claims, session_expiry: 'soon' });
  assert.equal((await newcomer(oidcHome).logIn(saml)).problem, 'bad-answer');
});

describe('ProxyRestriction', () => {
  function restrict(count, ...audiences) {
    const named = audiences.map((audience) => `<saml:Audience>${audience}</saml:Audience>`);
    const restriction = `<saml:ProxyRestriction Count="${count}">${named.join('')}</saml:ProxyRestriction>`;
    home.behaviour.beforeSigning = replacing('</saml:Conditions>', `${restriction}$&`);
  }

  test('is passed on, with one step less', async () => {
    restrict(2, saml.id);
    const { assertion } = (await newcomer().logIn(saml)).received;
    const passedOn = `<saml:ProxyRestriction Count="1"><saml:Audience>${saml.id}</saml:Audience>`;
    assert.ok(assertion.includes(passedOn), assertion);
  });

  test('sends another service home, which may allow it or not', async () => {
    restrict(1, saml.id);
    const browser = newcomer();
    await browser.logIn(saml);
    assert.equal((await browser.logIn(oidc)).problem, 'bad-answer');
    restrict(1, oidc.id);
    assert.equal((await browser.logIn(oidc)).received.authnClass, PPT);
    assert.equal(home.requests.length, 3);
  });

  test('holds for the APIs that a client asks tokens for', async () => {
    const forApi = { scope: 'openid read' };
    restrict(1, oidc.id);
    assert.equal((await newcomer().logIn(oidc, forApi)).received.error, 'access_denied');
    restrict(1, oidc.id, 'urn:files');
    assert.equal((await newcomer().logIn(oidc, forApi)).received.authnClass, PPT);
  });

  test('with a count of 0 opens the account page, and nothing else', async () => {
    restrict(0);
    home.behaviour.kind = 'mfa';
    const browser = newcomer();
    assert.equal((await browser.open('/account')).name, 'account');
    assert.equal((await browser.logIn(saml)).problem, 'bad-answer');
  });
});

describe('a login at home with nothing that the user knows', () => {
  const named = (name) => ({ authnClass: `urn:oasis:names:tc:SAML:2.0:ac:classes:${name}` });

  for (const [at, says, withApp] of [
    [home, named('MobileOneFactorContract'), 'choose-factor'],
    [home, named('MobileOneFactorUnregistered'), 'choose-factor'],
    [home, named('Telephony'), 'choose-factor'],
    [guests, named('InternetProtocol'), 'choose-factor'],
    [oidcHome, { authnClass: undefined, amr: ['sms'] }, 'choose-factor'],
    [home, named('InternetProtocolPassword'), 'received'],
    [oidcHome, { authnClass: undefined, amr: ['pwd', 'sms'] }, 'received'],
  ]) {
    test(`after ${says.authnClass ?? says.amr}, the app leads to ${withApp}`, async () => {
      const { person, app } = await world.enrolled(at);
      at.behaviour.says = says;
      const page = await world.answer(await world.browser(person).logIn(saml, forMfa), app);
      assert.equal(page.name, withApp);
    });
  }

  test('is made MFA by no code and no plain key, but by a passkey that verifies the user', async () => {
    const { person, recoveryCodes } = await world.enrolled();
    home.behaviour.says = named('MobileOneFactorContract');
    const browser = world.browser(person);
    const recovery = await (await browser.logIn(oidc, forMfa)).follow('/recovery');
    const choice = await recovery.submit({ code: recoveryCodes[0] });
    assert.doesNotMatch(choice.html, /not-now|totp\/new/);
    assert.notEqual((await browser.logIn(oidc)).received.authnClass, MFA);
    assert.equal((await browser.open('/account/recovery-codes')).name, 'choose-factor');

    const plain = await world.enrolPasskey(choice, softwarePasskey({ userVerified: false }));
    assert.equal(plain.page.name, 'enrol-passkey');
    const { page, passkey } = await world.enrolPasskey(plain.page);
    assert.deepEqual(
      [page.received.authnClass, page.received.methods],
      [MFA, ['fed', 'pop', 'mfa']],
    );

    const next = await world.answer(await world.browser(person).logIn(saml, forMfa), passkey);
    assert.equal(next.received.authnClass, MFA);
  });

  test('leads to a passkey as the first factor', async () => {
    home.behaviour.says = named('MobileOneFactorContract');
    const browser = newcomer();
    await world.setPhone(browser.person);
    const choice = await world.passGate(await browser.logIn(saml, forMfa));
    assert.doesNotMatch(choice.html, /totp\/new/);
    assert.equal((await world.enrolPasskey(choice)).page.received.authnClass, MFA);
  });
});

describe('a home that does not say when the user logged in', () => {
  beforeEach(() => {
    oidcHome.behaviour.says = { authTime: undefined };
  });

  test('has no auth_time stated for it, in any token', async () => {
    const browser = newcomer(oidcHome);
    const { claims, tokens } = (await browser.logIn(oidc, OFFLINE)).received;
    const forApi = (await browser.logIn(oidc, { scope: 'openid read' })).received.tokens;
    for (const said of [
      claims,
      (await browser.logIn(oidc, { responseType: 'id_token' })).received.claims,
      await oidc.verify((await refresh(oidc, tokens)).body.id_token),
      await oidc.verify(forApi.access_token, 'urn:files'),
      await introspect(oidc, tokens.access_token),
    ]) {
      assert.deepEqual([said.acr, 'auth_time' in said], [PPT, false]);
    }
  });

  test('gives SAML the time of its answer, and never meets ForceAuthn', async () => {
    const browser = newcomer(oidcHome);
    const before = world.clock();
    await browser.logIn(oidc);
    const since = world.clock();
    world.clock.advance(10 * MINUTE);
    const { authTime } = (await browser.logIn(saml)).received;
    assert.ok(before - SECOND <= authTime && authTime <= since);
    assert.equal((await browser.logIn(saml, { forced: true })).received.error, 'AuthnFailed');
  });
});

describe('a user who is told to turn MFA on at home', () => {
  async function told(at = home) {
    const browser = newcomer(at);
    const page = await browser.logIn(saml, forMfa);
    assert.equal(page.name, 'mfa-impossible');
    return { browser, page };
  }

  test('is sent home again by the next login, once', async () => {
    const { browser } = await told();
    assert.equal((await browser.logIn(saml, forMfa)).name, 'mfa-impossible');
    assert.equal(home.requests.length, 2);
    home.behaviour.kind = 'mfa';
    assert.equal((await browser.logIn(saml, forMfa)).received.authnClass, MFA);
  });

  test('can repeat the login at home from that page, as often as it takes', async () => {
    const { page } = await told();
    const again = await page.submit({}, '/home-again');
    assert.deepEqual([again.name, home.requests.at(-1).forced], ['mfa-impossible', true]);
    home.behaviour.kind = 'mfa';
    assert.equal((await again.submit({}, '/home-again')).received.authnClass, MFA);
  });

  test('can log out there', async () => {
    const { browser, page } = await told();
    assert.equal((await page.submit({ csrf: 'guessed' }, '/logout')).problem, 'stale-form');
    assert.equal((await page.submit({}, '/logout')).name, 'logged-out');
    assert.equal((await browser.logIn(saml, {}, { manual: true })).name, 'organisation');
  });

  test('is not told so where that would not count', async () => {
    assert.doesNotMatch((await told(guests)).page.html, /home-again|turn that on/);
  });
});
