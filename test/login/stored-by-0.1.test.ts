import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { createApp } from '../../src/app.ts';
import { loadConfig } from '../../src/config/load.ts';
import { listenOnLoopback } from '../../src/demo/parties/listen.ts';
import { refresh } from '../oidc/provider/code-flow.ts';
import { MFA, stopTimeAt } from '../releases/cast.ts';
import { keptBy, openRelease } from '../releases/open.ts';
import { capturedLog } from '../support/log.ts';

stopTimeAt(keptBy('0.1.0').madeAt + 1000);
const { world, kept, services, browserOf, close } = await openRelease('0.1.0', 'database');
after(close);

const sessionOf = (username) => browserOf(username, kept.sessions[username].cookies);
const refreshes = async (username) =>
  (await refresh(services.oidc.party, kept.sessions[username].tokens)).status === 200;

test('a token that names no factor ends when one of those that it may rest on is removed', async () => {
  const { page } = await world.enrolPasskey(
    await sessionOf('session').open('/account/factors/new'),
  );
  assert.ok(await refreshes('session'));
  await (await page.follow('/remove')).submit();
  assert.ok(!(await refreshes('session')));
});

test('a token that may rest on a recovery code ends when the codes are renewed', async () => {
  const renewal = await sessionOf('recovered').open('/account/recovery-codes');
  assert.ok(await refreshes('recovered'));
  await renewal.submit();
  assert.ok(!(await refreshes('recovered')));
});

test('MFA at home, by whatever signal, ends with the trust in that home', async (t) => {
  assert.ok(await refreshes('home-mfa'));
  const config = loadConfig(world.configFile, process.env);
  for (const { mfa } of config.identityProviders) mfa.trust = false;
  const { DATABASE_URL: databaseUrl, STILE_SECRET: secret } = world.env;
  const app = await createApp(config, {
    databaseUrl,
    secret,
    clock: world.clock,
    log: capturedLog().log,
  });
  const server = await listenOnLoopback(app.handler);
  t.after(() => server.close().then(() => app.close()));
  world.routeTo(server);

  assert.ok(!(await refreshes('home-mfa')));
  assert.ok(await refreshes('password'));
  const page = await sessionOf('home-mfa').logIn(services.saml, { classes: [MFA] });
  assert.equal(page.name, 'mfa-impossible');
});
