import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA, PHISHING_RESISTANT, PPT } from '../../../src/login/records/levels.ts';
import { MINUTE, SECOND } from '../../../src/platform/clock.ts';
import { sql } from '../../../src/platform/database.ts';
import { startWorld } from '../../support/world.ts';
import { refresh, userinfo } from './code-flow.ts';
import { newDevice } from './device.ts';

const FILES = 'urn:example:files';
const world = await startWorld({
  config: {
    phishingResistant: true,
    trustedProxies: ['loopback'],
    apis: [{ name: 'files', audience: FILES, scopes: ['read'] }],
  },
  homes: { saml: null },
  services: {
    saml: null,
    oidc: {},
    tool: {
      protocol: 'oidc',
      displayName: 'Grid <Tool>',
      oidc: { clientSecret: undefined, deviceFlow: true, apis: ['files'] },
    },
    television: { protocol: 'oidc', oidc: { deviceFlow: true } },
  },
});
after(() => world.close());
beforeEach(() => world.reset());

const { oidc: website, tool, television } = world.services;
const newBrowser = () => world.browser(world.person(world.homes.oidc));
const claimsFor = async (device) => tool.verify((await device.poll()).id_token);

test('a device gets MFA once its user has entered the code, agreed and enrolled', async () => {
  const device = await newDevice(tool, { acr_values: MFA });
  const { user_code, verification_uri, expires_in, interval } = device.said;
  assert.match(user_code, /^[A-Z]{4}-[A-Z]{4}$/);
  assert.deepEqual(
    [verification_uri, expires_in, interval],
    [`${world.baseUrl}/oidc/device`, 2700, 5],
  );

  const browser = newBrowser();
  await world.setPhone(browser.person);
  const question = await device.enter(browser, ` ${user_code.toLowerCase().replace('-', ' ')}`);
  assert.match(question.text, /Let Grid <Tool> log in as you\?/);
  const stepUp = await question.submit({}, '/allow');
  assert.equal((await device.poll()).error, 'authorization_pending');
  assert.match((await world.enrolApp(stepUp)).page.text, /Go back to your device/);

  const tokens = await device.poll();
  assert.equal((await tool.verify(tokens.id_token)).acr, MFA);
  assert.ok((await (await userinfo(tool, tokens.access_token)).json()).email);
  assert.equal((await tool.verify((await refresh(tool, tokens)).body.id_token)).acr, MFA);

  const stored = await world.database.all(sql`SELECT * FROM device_requests`);
  for (const code of [user_code, user_code.replace('-', ''), device.said.device_code]) {
    assert.ok(!JSON.stringify([stored, world.logs]).includes(code));
  }
});

test('neither a live session nor a link with the code spares the question', async () => {
  const browser = newBrowser();
  await browser.logIn(tool);
  const device = await newDevice(tool, { scope: 'openid read' });
  const question = await (await browser.open(device.said.verification_uri_complete)).submit();
  assert.equal(question.name, 'device-confirm');
  assert.ok(question.text.includes(device.said.user_code));
  const forged = await browser.post('/oidc/device/allow', { user_code: device.said.user_code });
  assert.equal(forged.problem, 'stale-form');
  assert.equal((await device.poll()).error, 'authorization_pending');

  await question.submit({}, '/allow');
  assert.equal((await tool.verify((await device.poll()).access_token, FILES)).acr, PPT);
});

test('the answer is never phishing-resistant, though the session is', async () => {
  const browser = newBrowser();
  await world.setPhone(browser.person);
  const asking = await browser.logIn(website, { classes: [PHISHING_RESISTANT] });
  assert.equal((await world.enrolPasskey(asking)).page.received.authnClass, PHISHING_RESISTANT);

  const either = await newDevice(tool, { acr_values: `${PHISHING_RESISTANT} ${MFA}` });
  await either.allow(browser);
  assert.equal((await claimsFor(either)).acr, MFA);

  const claims = JSON.stringify({
    id_token: { acr: { essential: true, value: PHISHING_RESISTANT } },
  });
  for (const ask of [{ acr_values: PHISHING_RESISTANT }, { claims }]) {
    const device = await newDevice(tool, ask);
    assert.match((await device.allow(browser)).text, /was not logged in/);
    assert.equal((await device.poll()).error, 'unmet_authentication_requirements');
  }
});

test('a device that polls too soon must wait 5 seconds longer each time', async () => {
  const device = await newDevice(tool);
  const answers = [];
  for (const seconds of [0, 5, 2, 7, 15]) {
    world.clock.advance(seconds * SECOND);
    answers.push((await device.poll()).error);
  }
  const pending = 'authorization_pending';
  assert.deepEqual(answers, [pending, pending, 'slow_down', 'slow_down', pending]);
});

test('a refusal on the page, or a cancelled login, is access_denied for good', async () => {
  const browser = newBrowser();
  await world.setPhone(browser.person);
  const [denied, cancelled] = [await newDevice(tool), await newDevice(tool, { acr_values: MFA })];
  const question = await denied.enter(browser);
  assert.match((await question.submit({}, '/deny')).text, /was not logged in/);
  assert.equal((await question.submit({}, '/allow')).name, 'device-code');
  await (await cancelled.allow(browser)).cancel();
  for (const device of [denied, cancelled])
    assert.equal((await device.poll()).error, 'access_denied');
});

test('a code that nobody enters expires after 15 minutes', async () => {
  const device = await newDevice(tool);
  world.clock.advance(15 * MINUTE);
  assert.match((await device.enter(newBrowser())).alert, /has expired/);
  assert.equal((await device.poll()).error, 'expired_token');
});

test('a device waits for a slow enrolment, and gets what was agreed in the last second', async () => {
  const browser = newBrowser();
  await world.setPhone(browser.person);
  const device = await newDevice(tool, { acr_values: MFA });
  world.clock.advance(14 * MINUTE);
  const stepUp = await device.allow(browser);
  world.clock.advance(30.5 * MINUTE);
  assert.match((await world.enrolApp(stepUp)).page.text, /Go back to your device/);
  world.clock.advance(40 * SECOND);
  assert.equal((await tool.verify((await device.poll()).id_token)).acr, MFA);
});

test('entering the code again gains no time, and a factor that comes too late is kept', async () => {
  const browser = newBrowser();
  await world.setPhone(browser.person);
  const late = await newDevice(tool, { acr_values: MFA });
  await late.enter(browser);
  const stepUp = await late.allow(browser);
  world.clock.advance(45 * MINUTE);
  assert.equal((await world.enrolApp(stepUp)).page.problem, 'device-gone');
  assert.equal((await late.poll()).error, 'expired_token');

  const next = await newDevice(tool, { acr_values: MFA });
  await next.allow(browser);
  assert.equal((await tool.verify((await next.poll()).id_token)).acr, MFA);
});

test('a user code works in one browser, and a device code once and for its own client', async () => {
  const device = await newDevice(tool);
  const browser = newBrowser();
  const question = await device.enter(browser);
  assert.equal((await device.enter(newBrowser())).name, 'device-code');
  assert.equal((await device.poll(television)).error, 'invalid_grant');
  await question.submit({}, '/allow');
  assert.equal((await device.enter(browser)).name, 'device-code');

  assert.equal((await device.poll(television)).error, 'invalid_grant');
  const tokens = await device.poll();
  assert.equal((await userinfo(tool, tokens.access_token)).status, 200);
  assert.equal((await device.poll()).error, 'invalid_grant');
  assert.equal((await userinfo(tool, tokens.access_token)).status, 401);
});

test('a network gets 10 wrong codes in 5 minutes, however fast, and right ones are free', async () => {
  const from = (address) =>
    Object.assign(newBrowser(), { headers: { 'x-forwarded-for': address } });
  const device = await newDevice(tool);
  const browser = from('2001:db8::1');
  const question = await device.enter(browser);
  const guesses = await Promise.all(
    Array.from({ length: 14 }, (_, n) => device.enter(from(`2001:db8::2:${n}`), 'BBBB-BBBB')),
  );
  assert.equal(guesses.filter(({ status }) => status === 400).length, 10);
  assert.match((await question.submit({}, '/allow')).alert, /Too many wrong codes/);
  assert.equal((await (await newDevice(tool)).enter(from('192.0.2.7'))).name, 'device-confirm');
  world.clock.advance(5 * MINUTE);
  assert.equal((await device.enter(browser)).name, 'device-confirm');
});

test('a request is checked like any other, and only from a client that has the flow', async () => {
  const errorFor = async (client, fields) => (await newDevice(client, fields)).said.error;
  assert.equal(await errorFor(website, {}), 'invalid_request');
  assert.equal(await errorFor(tool, { scope: 'email' }), 'invalid_scope');
  assert.equal(await errorFor(television, { resource: FILES }), 'invalid_target');
  assert.equal(await errorFor(tool, { client_id: television.id }), 'invalid_client');
});

test('max_age=0 repeats the login, and a logout before the poll leaves nothing to fetch', async () => {
  const browser = newBrowser();
  const { received } = await browser.logIn(website);
  const device = await newDevice(tool, { scope: 'openid', max_age: '0' });
  assert.equal((await device.allow(browser)).name, 'device-done');
  assert.equal(world.homes.oidc.requests.at(-1).forced, true);
  await browser.send(await website.logoutRequest(received));
  assert.equal((await device.poll()).error, 'invalid_grant');
});

test('tokens are judged at each use, and the flow is gone when no client has it', async () => {
  const device = await newDevice(tool);
  await device.allow(newBrowser());
  const tokens = await device.poll();
  const restartWith = (require, deviceFlow) =>
    world.restart({
      services: [
        { name: 'tool', require, oidc: { clientId: tool.id, redirectUris: [], deviceFlow } },
      ],
    });
  const works = async () => (await userinfo(tool, tokens.access_token)).status === 200;

  await restartWith('mfa', true);
  assert.equal(await works(), false);
  await restartWith('single', true);
  assert.equal(await works(), true);
  await restartWith('single', false);
  assert.equal(await works(), false);

  const browser = newBrowser();
  assert.doesNotMatch(
    (await browser.open('/oidc/.well-known/openid-configuration')).html,
    /device/,
  );
  assert.equal((await browser.open('/oidc/device')).status, 404);
  assert.equal((await browser.post('/oidc/device/authorize', {})).status, 404);
  await assert.rejects(restartWith('phishing-resistant', true), /deviceFlow/);
});
