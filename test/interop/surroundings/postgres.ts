import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { appendFileSync, globSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { DAEMON_USER, daemonDirectory, freePort } from './daemon.ts';

const [bin] = globSync('/usr/lib/postgresql/*/bin');
assert.ok(bin, "Debian's package postgresql is not installed");

export async function postgresTool(name: string, args: string[], options = {}) {
  const usual = { ...DAEMON_USER, cwd: '/', env: {} };
  const { stdout } = await promisify(execFile)(join(bin, name), args, { ...usual, ...options });
  return stdout.trim();
}

/** Debian's Postgres on loopback, with a plain user `stile` and its database, or as a standby. */
export async function startPostgres({ files = {}, settings = [], standbyOf = undefined } = {}) {
  const directory = daemonDirectory();
  const data = join(directory.path, 'data');
  const port = await freePort();
  const control = (...args: string[]) => postgresTool('pg_ctl', [...args, '-D', data]);
  const administer = (...statements: string[]) =>
    postgresTool('psql', [
      ...['-XAt', '-h', directory.path, '-p', String(port), '-U', 'postgres'],
      ...statements.flatMap((statement) => ['-c', statement]),
    ]);

  if (standbyOf) {
    const primary = `host=127.0.0.1 port=${standbyOf} user=postgres application_name=standby`;
    await postgresTool('pg_basebackup', ['-d', primary, '-D', data, '-R', '-N', '-c', 'fast']);
  } else {
    await postgresTool('initdb', ['-D', data, '-U', 'postgres', '-E', 'UTF8', '--no-sync']);
  }
  for (const [name, content] of Object.entries(files)) directory.write(`data/${name}`, content);
  appendFileSync(join(data, 'postgresql.conf'), ['fsync = off', ...settings, ''].join('\n'));
  const addresses = `-h 127.0.0.1 -p ${port} -k ${directory.path}`;
  await control('start', '-l', join(directory.path, 'log'), '-o', addresses);
  if (!standbyOf) await administer('CREATE USER stile', 'CREATE DATABASE stile OWNER stile');

  let isUp = true;
  async function crash() {
    if (isUp) await control('stop', '-m', 'immediate');
    isUp = false;
  }
  return {
    port,
    administer,
    crash,
    promote: () => control('promote'),
    remove: () => crash().then(directory.remove),
  };
}
