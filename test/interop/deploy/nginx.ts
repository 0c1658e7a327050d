import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listenOnLoopback } from '../../../src/demo/parties/listen.ts';
import { shipped } from '../../deploy/shipped.ts';
import { scratchDirectory } from '../../support/scratch.ts';
import { start } from '../clients/program.ts';
import { run } from '../packaging/checkout.ts';

export const HOST = 'login.example.org';

async function freePort() {
  const { port, close } = await listenOnLoopback(() => undefined);
  await close();
  return port;
}

/** Debian's nginx with the shipped site. Only its addresses and paths are changed. */
export async function startNginx(stilePort: string) {
  const directory = scratchDirectory();
  const keyPair = `-x509 -newkey rsa:2048 -nodes -subj /CN=${HOST} -addext subjectAltName=DNS:${HOST}`;
  await run(`openssl req ${keyPair} -keyout privkey.pem -out fullchain.pem`.split(' '), directory);

  const ports = { 80: await freePort(), 443: await freePort() };
  const site = shipped('nginx.conf')
    .replace(/^ *listen \[::\].*\n/gm, '')
    .replace(/listen (80|443)/g, (_, port) => `listen 127.0.0.1:${ports[port]}`)
    .replace('127.0.0.1:8080', `127.0.0.1:${stilePort}`)
    .replace(/\/etc\/ssl\/stile|\/var\/log\/nginx/g, directory);
  assert.doesNotMatch(site, /listen (?!127\.0\.0\.1:)/);
  const buffers = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${directory}/${kind};`,
  );
  writeFileSync(
    join(directory, 'nginx.conf'),
    // Under root its workers would be another user, who cannot enter the scratch directory.
    `${process.getuid() === 0 ? 'user root;' : ''}
    daemon off; pid nginx.pid; error_log stderr notice; events {}
    http { access_log off; ${buffers.join(' ')}\n${site} }`,
  );
  const nginx = start('/usr/sbin/nginx', ['-p', directory, '-c', 'nginx.conf'], directory);
  await nginx.prints(/start worker process \d+/);

  return {
    /** A .curlrc by which the public name leads here. */
    curlrc: [
      `cacert = ${directory}/fullchain.pem`,
      ...Object.entries(ports).map(([to, port]) => `connect-to = ${HOST}:${to}:127.0.0.1:${port}`),
    ].join('\n'),
    accessLog: () => readFileSync(join(directory, 'stile.log'), 'utf8'),
    stop: nginx.stop,
  };
}
