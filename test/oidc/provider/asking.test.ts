import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA, PPT } from '../../../src/login/records/levels.ts';
import { MINUTE } from '../../../src/platform/clock.ts';
import { startWorld } from '../../support/world.ts';
import { answerTo } from './code-flow.ts';

const world = await startWorld({ services: { other: { protocol: 'oidc' } } });
after(() => world.close());
beforeEach(() => world.reset());

const { oidc: service, other } = world.services;
const home = world.homes.oidc;
const newBrowser = () => world.browser(world.person(home));
const acrClaim = (acr) => JSON.stringify({ id_token: { acr } });

for (const responseType of ['code', 'id_token']) {
  test(`with response_type=${responseType}, acr_values steps a password session up`, async () => {
    const person = world.person(home);
    await world.setPhone(person);
    const browser = world.browser(person);
    const before = (await browser.logIn(service, { responseType })).received;
    assert.equal(before.claims.acr, PPT);

    const { page } = await world.enrolApp(
      await browser.logIn(service, { responseType, classes: [MFA, PPT] }),
    );
    const { acr, amr, auth_time, sub, sid } = page.received.claims;
    assert.equal(acr, MFA);
    assert.ok(amr.includes('otp'));
    assert.deepEqual(
      [auth_time, sub, sid],
      [before.claims.auth_time, before.subject, before.claims.sid],
    );
  });
}

test('an ID token comes in the fragment unless form_post is asked for', async () => {
  const ask = { responseType: 'id_token', params: { response_mode: undefined } };
  const page = await newBrowser().logIn(service, ask, { stopAt: service.redirectUri });
  const { search, hash } = new URL(page.next.url);
  assert.equal(search, '');
  const fields = Object.fromEntries(new URLSearchParams(hash.slice(1)));
  assert.equal((await service.receive(fields)).authnClass, PPT);
});

test('form_post runs no inline script, and keeps the state as text', async () => {
  const state = '"><script>alert(1)</script>&é +';
  const ask = { state, params: { response_mode: 'form_post' } };
  const page = await newBrowser().logIn(service, ask, { stopAt: service.redirectUri });
  assert.equal(page.name, 'post-onward');
  assert.deepEqual(page.dom.querySelectorAll('script:not([src])'), []);
  assert.equal((await page.proceed()).received.state, state);
});

test('unknown acr_values are passed over, but an unknown essential acr is refused', async () => {
  const browser = newBrowser();
  const classes = ['urn:example:gold'];
  assert.equal((await browser.logIn(service, { classes })).received.authnClass, PPT);
  const { received } = await browser.logIn(service, { classes, essential: true, state: 'mine' });
  assert.deepEqual([received.error, received.state], ['unmet_authentication_requirements', 'mine']);
});

for (const [form, acr] of Object.entries({
  values: { essential: true, values: [MFA] },
  value: { essential: true, value: MFA },
  'a value with space around it': { essential: true, value: ` ${MFA}\n` },
})) {
  test(`an essential acr given as ${form} binds beside weaker acr_values`, async () => {
    const params = { acr_values: PPT, claims: acrClaim(acr) };
    const page = await newBrowser().logIn(service, { params });
    assert.equal(page.name, 'mfa-impossible');
    assert.equal((await page.submit()).received.error, 'unmet_authentication_requirements');
  });
}

test('a voluntary acr claim asks as acr_values does', async () => {
  home.behaviour.kind = 'mfa';
  const params = { claims: acrClaim({ values: [MFA] }) };
  assert.equal((await newBrowser().logIn(service, { params })).received.authnClass, MFA);
});

test('an essential acr that names no class leaves the asking to acr_values', async () => {
  home.behaviour.kind = 'mfa';
  const params = { acr_values: MFA, claims: acrClaim({ essential: true }) };
  assert.equal((await newBrowser().logIn(service, { params })).received.authnClass, MFA);
});

test('prompt=none is answered from a session that began over SAML, and shows no page', async () => {
  const browser = newBrowser();
  assert.equal((await browser.logIn(service, { passive: true })).received.error, 'login_required');
  await browser.logIn(world.services.saml);
  browser.shown.length = 0;
  assert.equal((await browser.logIn(service, { passive: true })).received.authnClass, PPT);
  const stepUp = await browser.logIn(service, { passive: true, classes: [MFA] });
  assert.equal(stepUp.received.error, 'login_required');
  assert.deepEqual(browser.shown, ['received', 'received']);
});

for (const [demand, ask] of Object.entries({
  'prompt=login': { forced: true },
  'max_age=0': { maxAge: 0 },
  'an exceeded max_age': { maxAge: 5 * MINUTE },
})) {
  test(`${demand} repeats the login at home, and refuses an old one`, async () => {
    const browser = newBrowser();
    const first = (await browser.logIn(service)).received;
    world.clock.advance(10 * MINUTE);
    const second = (await browser.logIn(service, ask)).received;
    assert.ok(second.authTime >= first.authTime + 10 * MINUTE);

    world.clock.advance(10 * MINUTE);
    home.behaviour.ignoresForced = true;
    assert.equal((await browser.logIn(service, ask)).received.error, 'login_required');
  });
}

test('a max_age that is not exceeded, prompt=consent and select_account change nothing', async () => {
  const browser = newBrowser();
  const { authTime } = (await browser.logIn(service)).received;
  world.clock.advance(10 * MINUTE);
  const ask = { maxAge: 15 * MINUTE, params: { prompt: 'consent select_account' } };
  assert.equal((await browser.logIn(service, ask)).received.authTime, authTime);
  assert.equal(home.requests.length, 1);
});

test('a request that names a subject gets that subject or a refusal', async () => {
  const [browser, stranger] = [newBrowser(), newBrowser()];
  const { subject, tokens } = (await browser.logIn(service)).received;
  await stranger.logIn(service);
  for (const ask of [{ subject }, { idTokenHint: tokens.id_token }]) {
    assert.equal((await browser.logIn(service, ask)).received.subject, subject);
    assert.equal((await stranger.logIn(service, ask)).received.error, 'login_required');
  }
});

test('an id_token_hint that is edited, of another client, or contradicted is refused', async () => {
  const browser = newBrowser();
  const own = (await browser.logIn(service)).received.tokens.id_token;
  const foreign = (await browser.logIn(other)).received.tokens.id_token;
  const [header, , signature] = own.split('.');
  const edited = [
    header,
    (await newBrowser().logIn(service)).received.tokens.id_token.split('.')[1],
    signature,
  ];
  for (const ask of [
    { idTokenHint: edited.join('.') },
    { idTokenHint: foreign },
    { idTokenHint: own, subject: 'someone@stile.example' },
  ]) {
    assert.equal((await answerTo(browser, service, ask)).error, 'invalid_request');
  }
});

for (const [hint, params] of Object.entries({
  aarc_idp_hint: { aarc_idp_hint: home.id },
  'aarc_idp_hint encoded twice': { aarc_idp_hint: encodeURIComponent(home.id) },
  'idphint after an unknown one': { idphint: `urn%3Aunknown%,${encodeURIComponent(home.id)}` },
})) {
  test(`${hint} skips the choice of organisation`, async () => {
    const page = await world.browser().logIn(service, { params });
    assert.equal(page.name, 'home-login');
    assert.equal(home.requests.length, 1);
  });
}

test('ui_locales chooses the language of the pages', async () => {
  const page = await world.browser().logIn(service, { params: { ui_locales: 'tlh cs-CZ en' } });
  assert.equal(page.dom.querySelector('html').getAttribute('lang'), 'cs');
});

test('a request posted from another site still gets single sign-on', async () => {
  const browser = newBrowser();
  const { subject } = (await browser.logIn(service)).received;
  const url = new URL((await service.request({ passive: true })).url);
  const fields = Object.fromEntries(url.searchParams);
  const post = { method: 'POST', url: url.origin + url.pathname, fields, from: service.url };
  assert.equal((await browser.send(post)).received.subject, subject);
});

for (const order of [
  [0, 1],
  [1, 0],
]) {
  test(`logins in two tabs finish in the order ${order}, each at its own service`, async () => {
    const browser = newBrowser();
    const tabs = [];
    for (const each of [service, other]) {
      tabs.push(await browser.logIn(each, { state: each.name }, { stopAt: '/oidc/callback/' }));
    }
    for (const tab of order) {
      const { received } = await tabs[tab].proceed();
      const { name } = [service, other][tab];
      assert.deepEqual([received.state, received.claims.aud], [name, name]);
    }
  });
}

test('after 100 abandoned logins the browser holds one cookie, and can log in', async () => {
  const browser = newBrowser();
  for (let count = 0; count < 100; count++) {
    await browser.send(await service.request({ hints: [home.id] }), { stopAt: home.url });
  }
  const cookies = await browser.jar.getCookies(`${world.baseUrl}/oidc/authorize`);
  assert.deepEqual(
    cookies.map(({ key }) => key),
    ['stile_browser'],
  );
  assert.equal((await browser.logIn(service)).received.authnClass, PPT);
});
