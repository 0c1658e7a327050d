import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { audit } from '../../src/accounts/audit/audit.ts';
import { MFA } from '../../src/login/records/levels.ts';
import { DAY } from '../../src/platform/clock.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld();
after(() => world.close());

const rows = async (...args: string[]) =>
  JSON.parse((await world.cli('audit', '--json', ...args)).stdout);

test("a user's log has their factor and their login, with what was asked and answered, and why", async () => {
  const { person } = await world.enrolled(world.homes.oidc);
  await world.enrolled();
  const log = await rows(person.identifier, '--idp', 'oidc');
  assert.deepEqual(
    log.map(({ event }) => event),
    ['sms-sent', 'factor-added', 'login'],
  );
  const { asked, answered, reason } = log[2].detail;
  assert.deepEqual([asked, answered], [[MFA], MFA]);
  assert.ok(reason);
});

test('the reference on an error page finds its cause, however it is typed', async () => {
  const fail = (client: string) => world.browser().open(`/oidc/authorize?client_id=${client}`);
  const [page] = [await fail('stranger'), await fail('another')];
  const found = await rows('--reference', page.reference.toLowerCase().replace('-', ' '));
  assert.equal(found.length, 1);
  assert.match(found[0].detail.cause, /stranger/);
});

test('--since and --limit keep the latest rows, and the oldest comes first', async () => {
  const accountId = 'a'.repeat(32);
  // Recent enough for the sweep to leave it alone.
  const day = new Date(Date.now() - 10 * DAY).toISOString().slice(0, 10);
  const times = [Date.parse(`${day}T09:00Z`), Date.parse(`${day}T10:00Z`), Date.now() - DAY];
  for (const [n, at] of times.entries())
    await audit(world.database, { at, event: `e${n}`, actor: 'user', accountId, detail: {} });
  const events = async (...args: string[]) =>
    (await rows(accountId, ...args)).map(({ event }) => event);

  assert.deepEqual(await events('--since', `${day}T09:30`), ['e1', 'e2']);
  assert.deepEqual(await events('--since', '2d'), ['e2']);
  const { stdout, stderr } = await world.cli('audit', accountId, '--limit', '2');
  assert.match(
    stdout,
    new RegExp(`^${day}T10:00:00Z {2}e1 {2}a{32}@stile.example {2}by user\n.* e2 .*\n$`),
  );
  assert.match(stderr, /latest 2; --limit shows more/);
});

test('foreign text neither steers the terminal nor forges a line, and JSON keeps it whole', async () => {
  const accountId = 'b'.repeat(32);
  const detail = { cause: 'x\n2026 login\x1b[2J\x9b\x7f\u202e\0 answered=mfa' };
  await audit(world.database, {
    at: Date.now(),
    event: 'problem',
    actor: 'operator:\x1b[0m',
    accountId,
    detail,
  });

  const [heading, facts, end] = (await world.cli('audit', accountId)).stdout.split('\n');
  assert.ok(heading.endsWith('by operator:\\u001b[0m'));
  assert.deepEqual(
    [facts, end],
    [String.raw`  cause="x\n2026 login\u001b[2J\u009b\u007f\u202e\u0000 answered=mfa"`, ''],
  );
  assert.deepEqual((await rows(accountId))[0].detail, detail);
});

test('a time, limit or reference that cannot be read is wrong usage', async () => {
  for (const args of [
    ['--since', '01/02/2026'],
    ['--limit', '0'],
    ['--reference', 'ABC'],
    ['--idp', 'saml'],
  ]) {
    assert.equal((await world.cli('audit', ...args)).status, 2, args.join(' '));
  }
});
