import assert from 'node:assert/strict';
import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { after, beforeEach, test } from 'node:test';
import { listenOnLoopback } from '../../../src/demo/parties/listen.ts';
import { request } from '../../../src/platform/http/request.ts';
import { checkOutgoing } from '../../../src/platform/outgoing/check.ts';
import { proxyFor } from '../../../src/platform/outgoing/proxy-settings.ts';
import { twilioSender } from '../../../src/platform/sms/twilio.ts';

const server = await listenOnLoopback((_req, res) => res.end('direct'));
const proxy = await listenOnLoopback(({ url, headers }, res) =>
  res.end([url, headers.host, headers['proxy-authorization']].join(' ')),
);
let onTunnel;
proxy.server.on('connect', (_req, socket) => onTunnel(socket.on('error', () => undefined)));
after(() => Promise.all([server.close(), proxy.close()]));
beforeEach(() => {
  for (const name of Object.keys(process.env)) if (/_proxy$/i.test(name)) delete process.env[name];
  onTunnel = (socket) => socket.end('HTTP/1.1 404 Not Found\r\n\r\n');
});

const get = (url: string, signal = AbortSignal.timeout(60_000)) =>
  request(new URL(url), { headers: {}, signal }).then(text);
const tlsUrl = server.url.replace('http', 'https');

test('NO_PROXY names domains, addresses, networks and ports', () => {
  const cases = [
    ['*', 'idp.example.org', true],
    ['example.org', 'example.org', true],
    ['example.org', 'idp.example.org.', true],
    ['other.example, .Example.ORG', 'idp.example.org', true],
    ['*.example.org', 'idp.example.org', true],
    ['example.org', 'badexample.org', false],
    ['example.org', 'example.org.example', false],
    ['example.org:443', 'example.org', true],
    ['example.org:8443', 'example.org', false],
    ['192.0.2.0/24', '192.0.2.7', true],
    ['192.0.2.0/30', '192.0.2.7', false],
    ['192.0.2.0/99 2.7 ,,', '192.0.2.7', false],
    ['2001:db8::/32', '[2001:db8::1]', true],
    ['2001:db8:0::1', '[2001:db8::1]', true],
    ['[2001:db8::1]:8443', '[2001:db8::1]:8443', true],
    ['', 'example.org', false],
  ];
  for (const [NO_PROXY, host, isDirect] of cases) {
    const chosen = proxyFor(new URL(`https://${host}`), { HTTPS_PROXY: 'proxy:3128', NO_PROXY });
    assert.equal(
      chosen?.url.href,
      isDirect ? undefined : 'http://proxy:3128/',
      `${NO_PROXY} ${host}`,
    );
  }
});

test('settings that cannot be followed are reported, without the password', () => {
  for (const HTTPS_PROXY of [
    'socks5://a:hunter2@b',
    'http://a:1/hunter2@b',
    'http://a:hunter2%@b',
  ]) {
    const { faults } = checkOutgoing({ HTTPS_PROXY });
    assert.match(faults.join(), /^HTTPS_PROXY must look like/);
    assert.doesNotMatch(faults.join(), /hunter2/);
  }
  assert.match(checkOutgoing({ TWILIO_CA_BUNDLE: '' }).faults.join(), /TWILIO_CA_BUNDLE cannot/);
  const { warnings } = checkOutgoing({ CURL_CA_BUNDLE: import.meta.filename });
  assert.match(warnings.join(), /CURL_CA_BUNDLE is ignored: there is no certificate/);
});

test('a proxy that cannot be understood stops the call, which does not go round it', async () => {
  process.env.HTTPS_PROXY = 'socks5://127.0.0.1';
  await assert.rejects(get(tlsUrl), /HTTPS_PROXY must look like/);
});

test('plain http goes through HTTP_PROXY, unless it is allowed for staying on the machine', async () => {
  process.env.HTTP_PROXY = proxy.url.replace('//', '//a:b%40c@');
  // Loopback too, in a spelling that does not count as such.
  const host = `[::ffff:7f00:1]:${server.port}`;
  assert.equal(
    await get(`http://${host}/x?y#z`),
    `http://${host}/x?y ${host} Basic ${btoa('a:b@c')}`,
  );
  assert.equal(await get(server.url), 'direct');
});

test("a proxy's refusal does not pass for the server's answer", async () => {
  process.env.HTTPS_PROXY = proxy.url;
  await assert.rejects(get(tlsUrl), /the proxy .* opened no tunnel .* status 404/);
});

test("a silent proxy does not outlast the caller's time limit", async () => {
  process.env.HTTPS_PROXY = proxy.url;
  const limit = new AbortController();
  let tunnel;
  onTunnel = (socket) => {
    tunnel = socket;
    limit.abort();
  };
  await assert.rejects(get(tlsUrl, limit.signal), /no answer in time/);
  tunnel.destroy();
});

test('Twilio is called through HTTPS_PROXY, or else through HTTP_PROXY as its SDK does', async () => {
  const settings = { accountSid: 'AC0', authToken: 't', from: 'Stile', timeoutSeconds: 60 };
  for (const name of ['HTTPS_PROXY', 'HTTP_PROXY']) {
    process.env[name] = proxy.url;
    const { cause } = await twilioSender({ ...settings, apiUrl: tlsUrl })('+420601000001', 'Hi');
    assert.match(cause, /^Twilio: the proxy .* status 404$/);
    // As Compose passes on a variable that has no value.
    process.env[name] = '';
  }
});

test('no source file makes a call of its own, which would miss the proxy', () => {
  const cwd = join(import.meta.dirname, '../../../src');
  const callers = globSync('**/*.ts', { cwd, exclude: ['demo'] }).filter((file) =>
    /(?<![\w.])fetch\(|'node:https'|\bhttp\.(request|get)\(/.test(
      readFileSync(join(cwd, file), 'utf8'),
    ),
  );
  assert.deepEqual(callers.sort(), ['platform/http/request.ts', 'platform/outgoing/agents.ts']);
});
