import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { cpSync, existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { MFA } from '../../../src/login/records/levels.ts';
import { scratchDirectory } from '../../support/scratch.ts';

export const ROOT = join(import.meta.dirname, '../../..');

/** Without what npm puts in front, so that `node` is the machine's own and not the project's. */
export const HOST_PATH = process.env.PATH.split(delimiter)
  .filter((directory) => !directory.includes('node_modules'))
  .join(delimiter);

export async function run([program, ...args]: string[], cwd: string, env: object = {}) {
  const options = { cwd, env: { ...process.env, PATH: HOST_PATH, ...env }, maxBuffer: 2 ** 26 };
  return (await promisify(execFile)(program, args, options)).stdout;
}

/** The work tree as a clone of it would be: nothing installed and nothing built. */
export async function cleanCheckout() {
  const copy = scratchDirectory();
  const files = await run(
    ['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard'],
    ROOT,
  );
  for (const file of files.split('\0').filter((file) => file && existsSync(join(ROOT, file)))) {
    cpSync(join(ROOT, file), join(copy, file));
  }
  return copy;
}

/** From an OIDC home to a SAML service and the other way round, so that every part is loaded. */
export async function assertStepsUp(world) {
  const ways = [
    [world.homes.oidc, world.services.saml, world.enrolApp, '+420601000001'],
    [world.homes.saml, world.services.oidc, world.enrolPasskey, '+420601000002'],
  ];
  for (const [home, service, enrol, phone] of ways) {
    const page = await world
      .browser(world.person(home, { phone }))
      .logIn(service, { classes: [MFA] });
    assert.equal((await enrol(page)).page.received.authnClass, MFA);
  }
}

export const TRUSTING_HOMES = { saml: { trustPhone: true }, oidc: { trustPhone: true } };
