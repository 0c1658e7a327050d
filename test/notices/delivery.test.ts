import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { after, afterEach, test } from 'node:test';
import { createApp } from '../../src/app.ts';
import { loadConfig } from '../../src/config/load.ts';
import { DAY, MINUTE } from '../../src/platform/clock.ts';
import { runStile } from '../support/cli.ts';
import { freshDatabase } from '../support/database.ts';
import { eventually } from '../support/eventually.ts';
import { capturedLog } from '../support/log.ts';
import { startSmtp } from '../support/smtp.ts';
import { startWorld } from '../support/world.ts';
import { addressOf, admin, allSent, helpDesk, queued } from './notified.ts';

const PASSWORD = 'p@ss word';
const smtp = await startSmtp({
  authOptional: false,
  onAuth: ({ password }, _session, done) =>
    password === PASSWORD ? done(null, { user: 'stile' }) : done(new Error('Wrong password')),
});
const mail = {
  url: smtp.url(`stile:${encodeURIComponent(PASSWORD)}@`),
  from: 'login@stile.example',
};
const parties = { homes: { oidc: null }, services: { oidc: null } };
const world = await startWorld({ config: { mail, admin }, ...parties });
after(async () => {
  await world.close();
  await smtp.down();
});
afterEach(() => Object.assign(smtp, { refusal: () => undefined, onStall: undefined }));

async function suspended(where = world) {
  const person = where.person(where.homes.saml);
  await where.browser(person).logIn(where.services.saml);
  await helpDesk(where, person, 'POST', '/suspend');
  return person;
}
const metrics = () => world.app.metrics.registry.metrics();
const wasPostponed = (cause: RegExp) =>
  eventually(() => assert.match(JSON.stringify(world.logs), cause));

test('a notice outlasts the mail server, and the gauge says how long it has waited', async () => {
  await smtp.down();
  const person = await suspended();
  await wasPostponed(/ECONNREFUSED/);
  world.clock.advance(DAY);
  await eventually(async () =>
    assert.match(await metrics(), /wait_seconds\{channel="mail"\} 864\d\d/),
  );

  await smtp.up();
  world.clock.advance(10 * MINUTE);
  await allSent(world);
  assert.equal(smtp.to(addressOf(person)).length, 1);
  await eventually(async () => assert.match(await metrics(), /wait_seconds\{channel="mail"\} 0$/m));
});

test('only an unknown mailbox ends a notice early; the audit log says so, without the address', async () => {
  const answers = [
    [550, '5.1.1 no such user'],
    [550, '5.7.1 Relaying denied'],
    [450, 'Greylisted'],
  ];
  smtp.refusal = (address) => {
    const [code, text] = answers.shift() ?? [];
    return text && [code, `${text} <${address}>`];
  };
  const [unknown, ...others] = [await suspended(), await suspended(), await suspended()];
  await wasPostponed(/Greylisted/);
  world.clock.advance(MINUTE);
  await allSent(world);

  assert.deepEqual(
    [unknown, ...others].map((one) => smtp.to(addressOf(one)).length),
    [0, 1, 1],
  );
  const { event, detail } = (await world.audit(unknown)).at(-1);
  assert.deepEqual([event, detail.channel, detail.of], ['notice-not-sent', 'mail', 'suspended']);
  const warnings = world.logs.filter(({ msg }) => msg.startsWith('notice'));
  assert.doesNotMatch(JSON.stringify([detail, warnings]), /@/);
});

test('after two weeks a notice is given up, and not in silence', async () => {
  smtp.refusal = () => [452, 'Mailbox full'];
  const person = await suspended();
  await wasPostponed(/Mailbox full/);
  world.clock.advance(14 * DAY);
  await allSent(world);
  assert.equal((await world.audit(person)).at(-1).event, 'notice-not-sent');
});

test('stile check logs in to the mail server, and prints no password', async () => {
  assert.match((await world.cli('check')).stdout, /ok +mail: 127.0.0.1:\d+ answers/);
  await world.restart({ mail: { ...mail, url: smtp.url('stile:guess@') } });
  const { status, stdout, stderr } = await world.cli('check');
  assert.equal(status, 1);
  assert.match(stderr, /mail: .* takes no mail .*Wrong password/);
  assert.doesNotMatch(stdout + stderr, /guess/);
});

test('none is lost through kill -9 in the middle of sending, a backup, a new secret and two replicas', async (t) => {
  const doomed = await startWorld({ app: false, config: { mail, admin }, ...parties });
  t.after(() => doomed.close());
  const stile = await doomed.serve();
  doomed.routeTo(stile);
  const stalled = new Promise((resolve) => (smtp.onStall = resolve));
  const people = [];
  for (let count = 0; count < 6; count++) people.push(await suspended(doomed));
  const { messageId } = await stalled;
  await stile.stop('SIGKILL');
  assert.equal((await queued(doomed)).length, 6);
  smtp.onStall = undefined;

  const file = join(doomed.directory, 'backup.gz');
  assert.equal((await doomed.cli('backup', file)).status, 0);
  const { url, database } = await freshDatabase({ empty: true });
  await database.close();
  const secret = randomBytes(32).toString('base64');
  const env = { DATABASE_URL: url, STILE_SECRET: doomed.env.STILE_SECRET };
  const restored = await runStile(['--config', doomed.configFile, 'restore', file], { env });
  assert.equal(restored.status, 0, restored.stderr);

  const { log } = capturedLog();
  const around = { databaseUrl: url, secret, previousSecret: env.STILE_SECRET, log };
  const clock = () => Date.now() + 3 * MINUTE;
  const config = loadConfig(doomed.configFile, {});
  const replicas = await Promise.all([1, 2].map(() => createApp(config, { ...around, clock })));
  const counts = () => people.map((person) => smtp.to(addressOf(person)).length);
  await eventually(() => assert.ok(!counts().includes(0))).finally(() =>
    Promise.all(replicas.map((replica) => replica.close())),
  );
  assert.deepEqual(counts(), [1, 1, 1, 1, 1, 1]);
  assert.equal(smtp.to(addressOf(people[0]))[0].messageId, messageId);
});
