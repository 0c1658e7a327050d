import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { after, describe, test } from 'node:test';
import { decodeJwt } from 'jose';
import { listenOnLoopback } from '../../../src/demo/parties/listen.ts';
import { MFA } from '../../../src/login/records/levels.ts';
import { codeBlocks } from '../../support/documented.ts';
import { eventually } from '../../support/eventually.ts';
import { scratchDirectory } from '../../support/scratch.ts';
import { startWorld } from '../../support/world.ts';
import { newcomer } from './asks-for-mfa.ts';
import { start } from './program.ts';
import { configOfRecipe } from './recipe.ts';

const world = await startWorld({
  homes: { oidc: null },
  services: { saml: null, oidc: null },
});
after(() => world.close());

const directory = scratchDirectory();
const env = {
  OIDC_SOCK: join(directory, 'agent'),
  OIDC_CONFIG_DIR: directory,
  OIDC_ENCRYPTION_PW: 'a password',
  TMPDIR: directory,
};
const run = (command: string, ...args: string[]) => start(command, args, directory, env);

// Its web server cannot be kept to loopback, so the test hands it the redirect instead.
const landing = await listenOnLoopback((_req, res) => res.end());
after(() => landing.close());
const redirectUri = `http://localhost:${landing.port}`;

const agent = run(
  'oidc-agent',
  '--console',
  '--no-webserver',
  '--no-scheme',
  '--always-allow-idtoken',
  `--socket-path=${env.OIDC_SOCK}`,
);
after(agent.stop);
await eventually(() => assert.ok(existsSync(env.OIDC_SOCK)));

const UNATTENDED = ['--prompt=none', '--pw-env', '--no-url-call', '--confirm-default'];

/** Runs the command under a heading of the recipe. */
function generate(t, heading: string, account: string, ...more: string[]) {
  const [command] = codeBlocks('recipes/oidc-agent.md', heading);
  const [program, , ...options] = command
    .replace('https://login.example.org', world.baseUrl)
    .replace('http://localhost:4242', redirectUri)
    .match(/(?:[^\s"\\]|"[^"]*")+/g)
    .map((word) => word.replaceAll('"', ''));
  const generating = run(program, account, ...options, ...more, ...UNATTENDED);
  t.after(generating.stop);
  return generating;
}

async function assertSucceeds({ ended }) {
  const { status, output } = await ended;
  assert.equal(status, 0, output);
  return output.trim();
}

/** It gets an ID token by a refresh, and must keep the new refresh token for the next one. */
async function assertTokensSayMfa(account: string) {
  const token = (option: string) => assertSucceeds(run('oidc-token', account, option));
  const { acr, sub } = decodeJwt(await token('--id-token'));
  assert.equal(acr, MFA);

  const headers = { authorization: `Bearer ${await token('--force-new')}` };
  const userinfo = await fetch(`${world.baseUrl}/oidc/userinfo`, { headers });
  assert.equal((await userinfo.json()).sub, sub);
}

async function logInByRedirect(t, account: string, ...options: string[]) {
  const generating = generate(t, 'With a browser on the same machine', account, ...options);
  const address = await generating.prints(/http:\S+\/authorize\?.*(?=\n)/);
  const { page } = await world.enrolApp(await (await newcomer(world)).open(address));
  await assertSucceeds(run('oidc-gen', `--codeExchange=${page.url}`, ...UNATTENDED));
  await assertTokensSayMfa(account);
}

describe('oidc-agent', () => {
  test('gets MFA as a client with a secret', async (t) => {
    const { services } = configOfRecipe('oidc-agent');
    Object.assign(services[0].oidc, { redirectUris: [redirectUri], clientSecret: 'a-secret' });
    await world.restart({ services });
    await logInByRedirect(t, 'confidential', '--client-secret=a-secret');
  });

  test('gets MFA as a public client, which sends an empty secret', async (t) => {
    const { services } = configOfRecipe('oidc-agent');
    services[0].oidc.redirectUris = [redirectUri];
    await world.restart({ services });
    await logInByRedirect(t, 'registered');
  });

  test('gets MFA by a redirect to any port on loopback', async (t) => {
    await world.restart(configOfRecipe('oidc-agent'));
    await logInByRedirect(t, 'any-port');
  });

  test('gets MFA by the device flow', async (t) => {
    await world.restart(configOfRecipe('oidc-agent'));
    const generating = generate(t, 'With a browser elsewhere', 'device');
    const address = await generating.prints(/(?<=visit:\n)http\S+(?=\n)/);
    const code = await generating.prints(/(?<=enter the code: )\S+(?=\n)/);

    const entry = await (await newcomer(world)).open(address);
    const confirmation = await entry.submit({ user_code: code });
    await world.enrolApp(await confirmation.submit());
    await assertSucceeds(generating);
    await assertTokensSayMfa('device');
  });
});
