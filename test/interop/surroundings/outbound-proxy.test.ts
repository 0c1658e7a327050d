import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:https';
import { text } from 'node:stream/consumers';
import { after, beforeEach, test } from 'node:test';
import { MFA } from '../../../src/login/records/levels.ts';
import { startRegistry } from '../../directory/registry.ts';
import { runStile } from '../../support/cli.ts';
import { eventually } from '../../support/eventually.ts';
import { startTwilioFake } from '../../support/twilio-fake.ts';
import { startWorld } from '../../support/world.ts';
import { privateAuthority } from './authority.ts';
import { daemonDirectory, freePort, startDaemon } from './daemon.ts';
import { onHostNode } from './host-node.ts';

/** The proxy calls from an address of its own, by which each server tells who came. */
const PROXY = '127.0.0.2';
const directory = daemonDirectory();
const port = await freePort();
const settings = `Listen 127.0.0.1\nPort ${port}\nBind ${PROXY}\nBasicAuth stile hunter2\n`;
const stopProxy = await startDaemon(
  'tinyproxy',
  ['-d', '-c', directory.write('conf', settings)],
  port,
);
const HTTPS_PROXY = `http://stile:hunter2@127.0.0.1:${port}`;

const authority = privateAuthority();
const identity = authority.issue('server', 'IP:127.0.0.1');
const callers = new Map<string, Set<string>>();

/** Gives a stand-in an https address under the private authority. */
async function tlsFront(
  name: string,
  answer: (path: string, call: RequestInit) => Promise<Response>,
) {
  const server = createServer(identity, async (req, res) => {
    callers.set(name, (callers.get(name) ?? new Set()).add(req.socket.remoteAddress));
    const { authorization = '', 'content-type': type = '' } = req.headers;
    const headers = { authorization, 'content-type': type };
    const body = (await text(req)) || undefined;
    const response = await answer(req.url, { method: req.method, headers, body });
    res.writeHead(response.status, { 'content-type': response.headers.get('content-type') ?? '' });
    res.end(await response.text());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  server.unref();
  return `https://127.0.0.1:${server.address().port}`;
}

const [twilio, registry] = [await startTwilioFake(), await startRegistry()];
const at = {
  twilio: await tlsFront('twilio', (path, call) => fetch(twilio.settings.apiUrl + path, call)),
  directory: await tlsFront('directory', (_path, call) => fetch(registry.http.url, call)),
  logout: await tlsFront('logout', (_path, call) => fetch(oidc.backchannelLogoutUri, call)),
  metadata: await tlsFront('metadata', async () => new Response(saml.metadata)),
  home: await tlsFront('home', async (path, call) => {
    const response = await fetch(home.url + path, call);
    if (!path.includes('.well-known')) return response;
    const moved = JSON.parse((await response.text()).replaceAll(home.url, at.home));
    return Response.json({ ...moved, authorization_endpoint: `${home.url}/authorize` });
  }),
};
const world = await startWorld({
  app: false,
  homes: { saml: null, oidc: { trustPhone: true, oidc: { issuer: at.home } } },
  services: {
    saml: { saml: { metadata: at.metadata } },
    oidc: { oidc: { backchannelLogoutUri: at.logout } },
    leaving: { protocol: 'oidc' },
  },
  config: {
    sms: { ...twilio.settings, apiUrl: at.twilio },
    directory: { http: { url: at.directory } },
  },
});
const { saml, oidc, leaving } = world.services;
const home = world.homes.oidc;
home.behaviour = {
  editClaims: (claims) => ({ ...claims, iss: at.home }),
  editCallback: (params) => ({ ...params, iss: at.home }),
};
beforeEach(() => callers.clear());
after(async () => {
  await Promise.all([world.close(), registry.close(), twilio.close(), stopProxy()]);
  directory.remove();
});

const NOTHING_INHERITED = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => /_proxy$/i.test(name))
    .map((name) => [name, undefined]),
);
const seen = () => Object.fromEntries([...callers].map(([name, from]) => [name, [...from]]));

async function callEveryone(env: object, node = { env: {} }) {
  const stile = await world.serve({ ...node, env: { ...NOTHING_INHERITED, ...node.env, ...env } });
  world.routeTo(stile);
  const browser = world.browser(world.person(home, { phone: '+420601000001' }));
  const gate = await browser.logIn(oidc, { classes: [MFA] });
  assert.equal((await gate.submit()).name, 'sms-code', stile.output());
  assert.ok((await browser.logIn(oidc)).received.subject);
  const { received } = await browser.logIn(leaving);
  await browser.send(await leaving.logoutRequest(received, {}));
  await eventually(() => assert.ok(callers.has('metadata')));
  await stile.stop();
  assert.doesNotMatch(stile.output(), /hunter2|not told of logout/);
}

test("every outgoing call goes through tinyproxy, to a private authority's servers, on the host's Node", async () => {
  await callEveryone({ HTTPS_PROXY, CURL_CA_BUNDLE: authority.file }, onHostNode());
  assert.deepEqual(seen(), Object.fromEntries(Object.keys(at).map((name) => [name, [PROXY]])));
});

test('NO_PROXY sends the calls that it names direct, and no others', async () => {
  const NO_PROXY = [at.twilio, at.home].map((url) => new URL(url).host).join(', ');
  // A fresh copy would spare this server the download.
  await world.cli('metadata', 'forget', 'services.saml');
  await callEveryone({ https_proxy: HTTPS_PROXY, NO_PROXY, NODE_EXTRA_CA_CERTS: authority.file });
  const [direct, proxied] = [['127.0.0.1'], [PROXY]];
  assert.deepEqual(seen(), {
    twilio: direct,
    home: direct,
    directory: proxied,
    logout: proxied,
    metadata: proxied,
  });
});

const check = (env: object) =>
  runStile(['--config', world.configFile, 'check'], {
    env: { ...NOTHING_INHERITED, ...world.env, ...env },
  });

test('check goes the same way, and tells a refusing proxy from a server that is not trusted', async () => {
  execFileSync('openssl', ['rehash', authority.directory]);
  const sound = await check({ HTTPS_PROXY, SSL_CERT_DIR: authority.directory });
  assert.equal(sound.status, 0, sound.stderr);
  assert.match(sound.stdout, new RegExp(`outgoing calls: https through 127.0.0.1:${port}$`, 'm'));

  callers.clear();
  assert.match((await check({ HTTPS_PROXY })).stderr, /identityProviders.oidc: .*certificate/);
  const wrong = await check({ HTTPS_PROXY: HTTPS_PROXY.replace('hunter2', 'hunter3') });
  assert.match(wrong.stderr, /oidc: .*the proxy .* opened no tunnel .* status 40[17]/);
  assert.doesNotMatch(sound.stdout + wrong.stdout + wrong.stderr, /hunter/);
  assert.deepEqual(seen(), {});
});
