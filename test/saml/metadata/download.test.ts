import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { truncateSync } from 'node:fs';
import http from 'node:http';
import { after, test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { SECOND } from '../../../src/platform/clock.ts';
import { download, downloadIfChanged } from '../../../src/saml/metadata/refresh/download.ts';
import { MAX_BYTES, readMetadata } from '../../../src/saml/metadata/reading/read.ts';
import { fileWith, startMetadataHost } from '../../support/aggregate.ts';
import { idOf, idp } from '../../support/entities.ts';

const host = await startMetadataHost();
after(() => host.close());
const origin = { location: host.url };
const MEGABYTE = Buffer.alloc(1024 * 1024, ' ');

function downloadFrom(handler) {
  host.handler = handler;
  return download(origin);
}

test('redirects and compression are followed', async () => {
  const { metadata } = await downloadFrom((req, res) => {
    if (req.url !== '/moved') res.writeHead(302, { location: '/moved' }).end();
    else res.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(idp('a')));
  });
  assert.equal(metadata.entities[0].entityId, idOf('a'));
});

test('a host may close the connection while the reader is still behind', async () => {
  const body = gzipSync(`${idp('a')}<!--${randomBytes(400_000).toString('base64')}-->`);
  const headers = {
    connection: 'close',
    'content-encoding': 'gzip',
    'content-length': body.length,
  };
  const { metadata } = await downloadFrom((_req, res) => res.writeHead(200, headers).end(body));
  assert.equal(metadata.entities[0].entityId, idOf('a'));
});

test('a host without ETags is asked by date', async () => {
  const date = 'Tue, 01 Dec 2026 10:00:00 GMT';
  const { validators } = await downloadFrom((req, res) => {
    if (req.headers['if-modified-since'] === date) res.writeHead(304).end();
    else res.writeHead(200, { 'last-modified': date }).end(idp('a'));
  });
  assert.equal(await downloadIfChanged(origin, validators), undefined);
});

test('a file that has not changed is not read again', async () => {
  const file = { location: fileWith(idp('a')) };
  assert.equal(await downloadIfChanged(file, (await download(file)).validators), undefined);
});

const redirectTo = (location) => (_req, res) => res.writeHead(302, { location }).end();

for (const [what, handler, message] of [
  ['answers 404', (_req, res) => res.writeHead(404).end(idp('a')), /status 404/],
  ['answers 304 unasked', (_req, res) => res.writeHead(304).end(), /304/],
  ['redirects for ever', redirectTo('/again'), /more than 5 times/],
  ['redirects to a data URL', redirectTo('data:text/xml,<a/>'), /needs https/],
  ['drops the connection', (req) => req.socket.destroy(), /download failed: .+/],
  [
    'breaks off a large document',
    (req, res) => res.write(MEGABYTE, () => req.socket.end()),
    /download failed: .+/,
  ],
  [
    'sends broken gzip',
    (_req, res) => res.writeHead(200, { 'content-encoding': 'gzip' }).end(idp('a')),
    /download failed: .+/,
  ],
  [
    'announces too much',
    (_req, res) => res.writeHead(200, { 'content-length': MAX_BYTES + 1 }).flushHeaders(),
    /250 MB/,
  ],
]) {
  test(`a host that ${what} gives a clear error`, () =>
    assert.rejects(downloadFrom(handler), message));
}

test('unsigned metadata is not fetched over plain http from elsewhere', async (t) => {
  const { request } = http;
  // Whatever it is asked for, it calls the test's own host.
  const calls = t.mock.method(http, 'request', (_url, ...rest) => request(host.url, ...rest));
  await assert.rejects(downloadFrom(redirectTo('http://a.example/')), /needs https/);
  assert.equal(calls.mock.callCount(), 1);

  host.handler = (_req, res) => res.end(idp('a'));
  const { metadata } = await download({ location: 'http://mds.localhost/' });
  assert.equal(metadata.entities[0].entityId, idOf('a'));
});

test('a password in the URL is not repeated in the error', async () => {
  const location = host.url.replace('//', '//stile:hunter2@');
  await assert.rejects(download({ location }), {
    message: 'the URL holds a user name or password',
  });
});

test('a host that stays silent is given up on', async (t) => {
  t.mock.timers.enable({ apis: ['setTimeout'] });
  const silence = () => t.mock.timers.tick(30 * SECOND);
  await assert.rejects(downloadFrom(silence), /silent for 30 seconds/);
});

test('a file or a stream past the limit is refused', async () => {
  const location = fileWith('');
  truncateSync(location, MAX_BYTES + 1);
  await assert.rejects(download({ location }), /limit of 250 MB/);

  async function* oneTooMany() {
    for (let n = 0; n <= 250; n++) yield MEGABYTE;
  }
  await assert.rejects(readMetadata(oneTooMany()), /limit of 250 MB/);
});

test('a refresh that begins after the stop leaves no timer to hold the process', async (t) => {
  const timers = t.mock.method(globalThis, 'setTimeout');
  await assert.rejects(downloadIfChanged(origin, {}, AbortSignal.abort()), { name: 'AbortError' });
  assert.equal(timers.mock.callCount(), 0);
});

test('stopping ends the reading of a large document that is still arriving', async () => {
  const stopping = new AbortController();
  host.handler = (_req, res) =>
    res.write(Buffer.alloc(16 * MEGABYTE.length), () => stopping.abort());
  await assert.rejects(downloadIfChanged(origin, {}, stopping.signal), { name: 'AbortError' });
});
