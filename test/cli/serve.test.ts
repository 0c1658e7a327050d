import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { sql } from '../../src/platform/database.ts';
import { spawnStile } from '../support/cli.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({ app: false });
after(() => world.close());

test('it logs JSON lines, and serves metrics on their own listener alone', async () => {
  const stile = await world.serve({ config: { metrics: { listen: '127.0.0.1:0' } } });
  world.routeTo(stile);
  await world.enrolled();
  const { reference } = await world.browser().open('/saml/idp/sso');

  const [, address] = await stile.prints(/"listen":"([^"]+)","msg":"serving metrics"/);
  const metrics = await (await fetch(`http://${address}/metrics`)).text();
  for (const name of [
    'logins_total',
    'step_ups_total',
    'refusals_total',
    'sms_total',
    'request_seconds_count',
    'key_days_left',
  ]) {
    assert.match(metrics, new RegExp(`^stile_${name}\\{.*\\} [1-9]`, 'm'));
  }
  assert.equal((await fetch(`${stile.url}/metrics`)).status, 404);
  assert.equal((await fetch(`http://${address}/readyz`)).status, 404);

  assert.equal(await stile.stop(), 0);
  const { stdout, stderr } = await stile.ended;
  const lines = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  assert.ok(lines.some((line) => line.reference === reference));
  assert.equal(lines.at(-1).msg, 'stopped');
  assert.equal(stderr, '');
  for (const secret of [
    world.env.STILE_SECRET,
    new URL(world.env.DATABASE_URL).password,
    world.sms()[0].to,
  ]) {
    assert.ok(!stdout.includes(secret));
  }
});

test('an address that is taken stops the start', async () => {
  const { status, stderr } = await world.cli(
    'serve',
    '--listen',
    `127.0.0.1:${new URL(world.baseUrl).port}`,
  );
  assert.equal(status, 1);
  assert.match(stderr, /^stile: Cannot listen on 127\.0\.0\.1:\d+: .*EADDRINUSE.*\n$/);
});

test('a second replica on a host serves metrics at an address of its own', async (t) => {
  const taken = `127.0.0.1:${new URL(world.baseUrl).port}`;
  await world.restart({ metrics: { listen: taken } });
  t.after(() => world.restart({ metrics: undefined }));

  const addresses = ['--listen', '127.0.0.1:0', '--metrics', '127.0.0.1:0'];
  const stile = spawnStile(['--config', world.configFile, 'serve', ...addresses], {
    env: world.env,
  });
  t.after(() => stile.stop());

  const [, address] = await stile.prints(/"listen":"([^"]+)","msg":"serving metrics"[^]*"ready"/);
  assert.match(await (await fetch(`http://${address}/metrics`)).text(), /^stile_key_days_left/m);
});

test('a newer schema stops the start', async () => {
  await world.database.run(sql`INSERT INTO migrations (name, run_on) VALUES ('999_future', now())`);
  const { status, stderr } = await world.cli('serve', '--listen', '127.0.0.1:0');
  assert.equal(status, 1);
  assert.match(stderr, /^stile: The database's schema is newer/);
});
