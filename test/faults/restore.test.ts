import assert from 'node:assert/strict';
import { copyFileSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { runStile } from '../support/cli.ts';
import { freshDatabase } from '../support/database.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({ app: false, homes: { saml: { trustPhone: true } } });
after(() => world.close());

const askForMfa = (person) => world.browser(person).logIn(world.services.saml, { classes: [MFA] });
const inWorld = (...path) => join(world.directory, ...path);

async function stile(env, ...args) {
  const { status, stderr } = await runStile(args, { env, cwd: world.directory });
  assert.equal(status, 0, stderr);
}

async function whileServing(env, work) {
  const server = await world.serve({ env });
  world.routeTo(server);
  return work().finally(() => server.stop());
}

test('users and keys come back from a backup: embedded to embedded, and on to another Postgres', async (t) => {
  const embedded = { DATABASE_URL: undefined, STILE_SECRET: undefined };
  const [withApp, withPasskey] = ['+420601000001', '+420601000002'].map((phone) =>
    world.person(world.homes.saml, { phone }),
  );
  const { app, passkey, subject } = await whileServing(embedded, async () => {
    const { app, page } = await world.enrolApp(await askForMfa(withApp));
    const { passkey } = await world.enrolPasskey(await askForMfa(withPasskey));
    await stile(embedded, 'backup', 'first.gz');
    return { app, passkey, subject: page.received.subject };
  });

  // The service goes on trusting the key that it read before the loss.
  renameSync(inWorld('data'), inWorld('lost'));
  mkdirSync(inWorld('data'), { mode: 0o700 });
  copyFileSync(inWorld('lost', 'secret'), inWorld('data', 'secret'));
  await stile(embedded, 'restore', 'first.gz');
  await whileServing(embedded, async () => {
    assert.equal(
      (await world.answer(await askForMfa(withPasskey), passkey)).received.authnClass,
      MFA,
    );
  });

  const { url, close } = await freshDatabase({ empty: true });
  t.after(close);
  const external = {
    DATABASE_URL: url,
    STILE_SECRET: readFileSync(inWorld('data', 'secret'), 'utf8').trim(),
  };
  await stile(embedded, 'backup', 'second.gz');
  await stile(external, 'restore', 'second.gz');
  await whileServing(external, async () => {
    const { received } = await world.answer(await askForMfa(withApp), app);
    assert.deepEqual([received.authnClass, received.subject], [MFA, subject]);
  });
});
