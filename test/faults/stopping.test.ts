import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { sql } from '../../src/platform/database.ts';
import { authenticatorApp } from '../support/authenticator-app.ts';
import { runStile } from '../support/cli.ts';
import { eventually } from '../support/eventually.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({ app: false });
after(() => world.close());

const askForMfa = (person) => world.browser(person).logIn(world.services.oidc, { classes: [MFA] });

async function serve(options?) {
  const stile = await world.serve(options);
  world.routeTo(stile);
  return stile;
}

/** Runs `meanwhile` once `request` has got as far as writing to `table`, where it is held. */
async function holdingUp(table, request, meanwhile) {
  let answer;
  await world.database.transaction(async (transaction) => {
    await transaction.run(sql`LOCK TABLE ${table} IN EXCLUSIVE MODE`);
    answer = request();
    await eventually(async () => {
      const waiting = await world.database.run(sql`
        SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'relation'`);
      assert.ok(waiting);
    });
    await meanwhile();
  });
  return answer;
}

async function aboutToConfirm() {
  const person = world.person(world.homes.saml);
  await world.setPhone(person);
  const page = await (await world.passGate(await askForMfa(person))).submit();
  const link = page.dom.querySelector('a[href^="otpauth://"]').getAttribute('href');
  return { person, page, app: authenticatorApp(link, world.clock) };
}

test('after kill -9, confirmed factors work and waiting logins finish', async () => {
  const killed = await serve();
  const confirmed = await world.enrolled();
  const challenged = await askForMfa(confirmed.person);
  const atHome = await world
    .browser(world.person(world.homes.oidc))
    .logIn(world.services.saml, { state: 'kept' }, { stopAt: '/oidc/callback' });
  const enrolling = await aboutToConfirm();

  // The kill falls in the middle of a confirmation.
  const code = enrolling.app.code();
  const cutOff = await holdingUp(
    sql`recovery_codes`,
    () => enrolling.page.submit({ code }),
    () => killed.stop('SIGKILL'),
  );
  assert.equal(cutOff.status, 502);
  const id = await world.accountId(enrolling.person);
  assert.equal(await world.database.run(sql`SELECT FROM factors WHERE account_id = ${id}`), 0);

  const restarted = await serve();
  assert.equal((await world.answer(challenged, confirmed.app)).received.authnClass, MFA);
  assert.equal((await atHome.proceed()).received.state, 'kept');
  const codes = await enrolling.page.submit({ code: enrolling.app.code() });
  assert.equal((await codes.submit()).received.authnClass, MFA);
  await restarted.stop();
});

test('on SIGTERM a running request ends well, and no new one begins', async () => {
  const stopping = await serve();
  const { person, app } = await world.enrolled();
  const challenge = await askForMfa(person);
  // A browser's connection made in advance must not hold the stop up.
  const unused = connect(Number(new URL(stopping.url).port), '127.0.0.1').on(
    'error',
    () => undefined,
  );
  await once(unused, 'connect');

  const stopAt = ({ method }) => method === 'GET';
  const answered = await holdingUp(
    sql`factors`,
    () => challenge.submit({ code: app.code() }, 0, { stopAt }),
    async () => {
      stopping.process.kill('SIGTERM');
      await stopping.prints(/"msg":"stopping"/);
      await eventually(() => assert.rejects(fetch(`${stopping.url}/healthz`)));
    },
  );
  assert.ok(answered.status < 400, String(answered));
  assert.equal((await stopping.ended).status, 0);

  const next = await serve();
  assert.equal((await answered.proceed()).received.authnClass, MFA);
  await next.stop();
});

test('on the embedded database, commands work beside the server, and kill -9 loses nothing', async () => {
  const env = { DATABASE_URL: undefined, STILE_SECRET: undefined };
  const pidFile = join(world.directory, 'data', 'postgres', 'postmaster.pid');
  const person = world.person(world.homes.saml);
  world.refreshMetadata();

  const killed = await serve({ env });
  const setPhone = ['user', 'set-phone', person.identifier, '+420601123456', '--idp', 'saml'];
  assert.equal((await runStile(setPhone, { env, cwd: world.directory })).status, 0);
  const { app } = await world.enrolApp(await askForMfa(person));
  const challenge = await askForMfa(person);
  await killed.stop('SIGKILL');

  const restarted = await serve({ env });
  assert.equal((await world.answer(challenge, app)).received.authnClass, MFA);
  assert.equal(await restarted.stop(), 0);
  assert.equal(existsSync(pidFile), false);
});
