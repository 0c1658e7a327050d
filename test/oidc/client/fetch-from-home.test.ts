import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { listenOnLoopback } from '../../../src/demo/parties/listen.ts';
import { fetchFromHome } from '../../../src/oidc/client/fetch-from-home.ts';

async function answerOf(t, handler) {
  const home = await listenOnLoopback(handler);
  t.after(() => home.close());
  return fetchFromHome(home.url, {});
}

test('a large answer is read from a home that compresses if it may, and hangs up', async (t) => {
  const sent = randomBytes(300_000);
  const response = await answerOf(t, (req, res) => {
    const zips = req.headers['accept-encoding'].includes('gzip');
    const body = zips ? gzipSync(sent) : sent;
    if (zips) res.setHeader('content-encoding', 'gzip');
    res.writeHead(200, { connection: 'close', 'content-length': body.length }).end(body);
  });
  assert.ok(sent.equals(Buffer.from(await response.arrayBuffer())));
});

test('a redirect is not followed', async (t) => {
  const response = await answerOf(t, (_req, res) => res.writeHead(307, { location: '/a' }).end());
  assert.deepEqual([response.status, response.headers.get('location')], [307, '/a']);
});

test('an answer that breaks off leaves home unavailable', async (t) => {
  const breakOff = (req, res) => res.write('{', () => req.socket.end());
  await assert.rejects(answerOf(t, breakOff), { kind: 'home-unavailable' });
});
