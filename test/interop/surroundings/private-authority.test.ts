import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:https';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';
import { after, test } from 'node:test';
import { checkMail } from '../../../src/notices/check.ts';
import { request } from '../../../src/platform/http/request.ts';
import { twilioSender } from '../../../src/platform/sms/twilio.ts';
import { startSmtp } from '../../support/smtp.ts';
import { privateAuthority } from './authority.ts';

const [forAll, forTwilio] = [privateAuthority(), privateAuthority()];
const identityFrom = (authority) => authority.issue('server', 'IP:127.0.0.1');
for (const name of Object.keys(process.env)) if (/_proxy$/i.test(name)) delete process.env[name];
process.env.CURL_CA_BUNDLE = forAll.file;

async function urlOf(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  after(() => server.close());
  return `https://127.0.0.1:${server.address().port}`;
}

const twilio = createServer(identityFrom(forTwilio), (_req, res) => res.writeHead(201).end('{}'));
const apiUrl = await urlOf(twilio);
const tunnels = [];
const proxyUrl = await urlOf(
  createServer(identityFrom(forAll)).on('connect', ({ url }, socket) => {
    tunnels.push(url);
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    pipeline(socket, connect(twilio.address().port, '127.0.0.1'), socket, () => undefined);
  }),
);

function sendText() {
  const settings = { accountSid: 'AC0', authToken: 't', from: 'Stile', timeoutSeconds: 60, apiUrl };
  return twilioSender(settings)('+420601000001', 'Hi');
}

test('TWILIO_CA_BUNDLE is trusted for Twilio, and for nobody else', async () => {
  assert.match((await sendText()).cause, /UNABLE_TO_VERIFY/);
  process.env.TWILIO_CA_BUNDLE = forTwilio.file;
  assert.deepEqual(await sendText(), { sent: true });
  const call = { headers: {}, signal: AbortSignal.timeout(60_000) };
  await assert.rejects(request(new URL(apiUrl), call), /unable to verify/);
});

test('also through a proxy that is itself reached by https', async (t) => {
  Object.assign(process.env, { TWILIO_CA_BUNDLE: forTwilio.file, HTTPS_PROXY: proxyUrl });
  t.after(() => delete process.env.HTTPS_PROXY);
  assert.deepEqual(await sendText(), { sent: true });
  assert.deepEqual(tunnels.splice(0), [new URL(apiUrl).host]);
});

test('a mail server under a private authority is trusted, and reached without the proxy', async (t) => {
  const { key, cert } = identityFrom(forAll);
  const smtp = await startSmtp({ secure: true, key, cert });
  process.env.HTTPS_PROXY = proxyUrl;
  t.after(() => delete process.env.HTTPS_PROXY && smtp.down());
  const { faults } = await checkMail({ url: smtp.url().replace('smtp:', 'smtps:') });
  assert.deepEqual([faults, tunnels], [[], []]);
});
