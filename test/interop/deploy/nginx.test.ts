import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { decodeJwt } from 'jose';
import { parse } from 'yaml';
import { listenOnLoopback } from '../../../src/demo/parties/listen.ts';
import { withQuery } from '../../../src/demo/parties/party.ts';
import { MFA } from '../../../src/login/records/levels.ts';
import { codeBlocks } from '../../support/documented.ts';
import { startWorld } from '../../support/world.ts';
import { curlBrowser } from './curl.ts';
import { HOST, startNginx } from './nginx.ts';

const STILE = `https://${HOST}`;
const LOGINS_PER_MINUTE = 20;
const [settings] = codeBlocks('deployment.md', 'Behind a proxy');
const [deviceSettings, askForCode, poll] = codeBlocks('apps.md', 'A device without a browser');
const [{ oidc: device, ...cluster }] = parse(deviceSettings).services;

// On a host that has set no cookie: curl 7.88 garbles a long request that would carry one.
const site = await listenOnLoopback((_req, res) => res.end());
after(() => site.close());
const redirect_uri = `http://localhost:${site.port}/callback`;
const client_secret = 'the-secret-of-the-web-site';

const world = await startWorld({
  config: { ...parse(settings), limits: { loginsPerMinute: LOGINS_PER_MINUTE } },
  homes: { oidc: null },
  services: {
    oidc: { oidc: { clientSecret: client_secret, redirectUris: [redirect_uri] } },
    cluster: { ...cluster, protocol: 'oidc', oidc: { ...device, clientSecret: undefined } },
  },
});
after(() => world.close());
const nginx = await startNginx(new URL(world.baseUrl).port);
after(() => nginx.stop());

const newBrowser = (more = '') => curlBrowser(`${nginx.curlrc}\n${more}`);

async function logInAndEnrol(home, enrol = world.enrolApp) {
  const person = world.person(world.homes.saml);
  await world.setPhone(person);
  return (await enrol(await home.submit({ username: person.username }))).page;
}

test('an OIDC service gets MFA and its state of 3,000 characters, and nginx logs no code', async () => {
  const client_id = world.services.oidc.id;
  // Each of these takes three characters in an address.
  const state = '{"/"}'.repeat(600);
  const request = { client_id, redirect_uri, state, response_type: 'code', scope: 'openid' };
  const browser = newBrowser();
  const end = await logInAndEnrol(
    await browser.open(withQuery(`${STILE}/oidc/authorize`, { ...request, acr_values: MFA })),
  );
  assert.ok(end.url.startsWith(redirect_uri), `${end}`);
  const { code, ...answer } = Object.fromEntries(new URL(end.url).searchParams);
  assert.deepEqual(answer, { state, iss: `${STILE}/oidc` });

  const tokens = await browser.post(`${STILE}/oidc/token`, {
    grant_type: 'authorization_code',
    client_id,
    client_secret,
    redirect_uri,
    code,
  });
  assert.equal(decodeJwt(JSON.parse(tokens.html).id_token).acr, MFA);
  assert.match(nginx.accessLog(), /"GET \/oidc\/authorize" 30/);
  assert.doesNotMatch(nginx.accessLog(), /\?/);
});

test('a SAML service gets MFA from a passkey for the public name', async () => {
  const home = await newBrowser().open(world.services.saml.loginUrl({ classes: [MFA] }));
  assert.equal((await logInAndEnrol(home, world.enrolPasskey)).received.authnClass, MFA);
});

test('the commands of the device flow work as they are documented', async () => {
  const [shell, browser] = [newBrowser(), newBrowser()];
  const { verification_uri, user_code, device_code } = JSON.parse(await shell.shell(askForCode));
  const question = await (await browser.open(verification_uri)).submit({ user_code });
  await logInAndEnrol(await question.submit({}, '/allow'));
  const tokens = JSON.parse(await shell.shell(poll, { DEVICE_CODE: device_code }));
  assert.equal(decodeJwt(tokens.id_token).acr, MFA);
});

test("an answer that is too large gets Stile's page, and not nginx's", async () => {
  const SAMLResponse = 'A'.repeat(1_500_000);
  const page = await newBrowser().post(`${STILE}/saml/sp/acs`, { SAMLResponse });
  assert.equal(page.problem, 'too-large');
});

test('plain HTTP leads to TLS', async () => {
  const { url, status } = await newBrowser().open(`http://${HOST}/readyz?a=b`);
  assert.deepEqual([url, status], [`${STILE}/readyz?a=b`, 200]);
});

test("Stile limits each client by its true address, whatever the client's headers say", async () => {
  const [hasty, other] = ['127.0.0.2', '127.0.0.3'].map((own) => newBrowser(`interface = ${own}`));
  const url = `${STILE}/oidc/authorize`;
  for (let count = 1; count <= LOGINS_PER_MINUTE; count++) {
    await hasty.open(url, { headers: [`X-Forwarded-For: 192.0.2.${count}`] });
  }
  assert.equal((await hasty.open(url)).status, 429);
  assert.equal((await other.open(url)).status, 400);
});
