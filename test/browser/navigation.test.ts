import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { after, beforeEach, test } from 'node:test';
import { listenOnLoopback } from '../../src/demo/parties/listen.ts';
import { MFA } from '../../src/login/records/levels.ts';
import { startWorld } from '../support/world.ts';
import { holdRequest } from './hold.ts';
import { newUser } from './visitor.ts';

const landing = await listenOnLoopback((_req, res) => {
  res.setHeader('content-type', 'text/html').end('<main data-page="landing">Welcome</main>');
});
const forwarder = await listenOnLoopback((req, res) => {
  res.writeHead(303, { location: landing.url + req.url }).end();
});
const world = await startWorld({
  services: { forwarding: { protocol: 'oidc', oidc: { redirectUris: [`${forwarder.url}/in`] } } },
});
after(() => Promise.all([world.close(), forwarder.close(), landing.close()]));
beforeEach(() => world.reset());

const { saml, oidc, forwarding } = world.services;

async function atChallenge(service, ask = {}, options = {}) {
  const { person, app } = await world.enrolled(world.homes.oidc);
  world.reset();
  const user = await newUser(world, person, options);
  await user.stepUp(service, 'challenge-totp', ask);
  return { ...user, app };
}

const DOUBLE_CLICKS = [
  ['while the service is taking the answer', /\/callback\?/, { javaScriptEnabled: true }],
  [
    'without JavaScript, after the code was accepted',
    /\/login\/\w+$/,
    { javaScriptEnabled: false },
  ],
];

for (const [when, slowAddress, options] of DOUBLE_CLICKS) {
  test(`a second click ${when} ends at the service and counts no failure`, async () => {
    const { tab, app, person, control, received } = await atChallenge(oidc, {}, options);
    await tab.fill('#code', app.code());
    await control('Continue').hover();
    const slow = await holdRequest(tab, slowAddress);
    const click = () => tab.mouse.down().then(() => tab.mouse.up());
    await click();
    await slow.reached;
    await click();
    await slow.release();

    assert.equal((await received()).authnClass, MFA);
    assert.equal(oidc.received.length, 1);
    assert.ok(!(await world.audit(person)).some(({ event }) => event === 'wrong-code'));
  });
}

test('a form can be sent again at once after Stop', async () => {
  const { tab, app, enter, control, received } = await atChallenge(oidc);
  await tab.fill('#code', app.code());
  const slow = await holdRequest(tab, /\/totp$/);
  await control('Continue').click({ noWaitAfter: true });
  await slow.reached;
  await slow.pressStop();
  await enter('code', app.code());
  assert.equal((await received()).authnClass, MFA);
});

test('submitting a code reaches a service that redirects onward to a third origin', async () => {
  const code_verifier = 'v'.repeat(43);
  const code_challenge = createHash('sha256').update(code_verifier).digest('base64url');
  const redirect_uri = `${forwarder.url}/in`;
  const user = await atChallenge(forwarding, { params: { redirect_uri, code_challenge } });
  await user.enter('code', user.app.code(), 'landing');

  const code = new URL(user.tab.url()).searchParams.get('code');
  const grant = { grant_type: 'authorization_code', code, code_verifier, redirect_uri };
  const { body } = await forwarding.call('token_endpoint', grant);
  assert.equal((await forwarding.verify(body.id_token)).acr, MFA);
});

test('a service that posts its AuthnRequest from another site gets single sign-on', async () => {
  const user = await atChallenge(oidc);
  await user.enter('code', user.app.code());
  const { subject } = await user.received();
  const homeRequests = world.homes.oidc.requests.length;

  const posted = user.tab.waitForRequest(`${world.baseUrl}/saml/idp/sso`);
  await user.tab.goto(saml.loginUrl({ classes: [MFA], binding: 'post' }));
  const { authnClass, attributes } = await user.received();
  const request = await posted;
  assert.equal(request.method(), 'POST');
  assert.deepEqual([authnClass, attributes['subject-id']], [MFA, [subject]]);
  assert.equal(world.homes.oidc.requests.length, homeRequests);
});

test('Back after a login gives a helpful page, and issues nothing', async () => {
  const user = await atChallenge(oidc);
  await user.enter('code', user.app.code(), 'received');
  await user.tab.goBack();
  await user.arriveAt('problem');
  assert.equal(await user.tab.innerText('h1'), 'This login is over');
  assert.equal(oidc.received.length, 1);
});
