import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { after, test } from 'node:test';
import { HOUR, MINUTE } from '../../../src/platform/clock.ts';
import { countSealedOtherwise, reseal } from '../../../src/platform/keys/reseal.ts';
import { createSealer } from '../../../src/platform/keys/sealer.ts';
import { runStile } from '../../support/cli.ts';
import { startWorld } from '../../support/world.ts';
import { fileWith, pskc } from './exports.ts';
import { assertEach, importing, totpCode } from './importing.ts';

const world = await startWorld();
after(() => world.close());
const { report, faultsOf, storingNothing, passes } = importing(world);

const someone = () => world.person(world.homes.saml);
const fob = (serial: string) => ({ serial, secret: randomBytes(20), period: 60 });
const codeOf = (token, later = 0) => totpCode(token.secret, world.clock() + later, token);
const assign = (person, { serial }) =>
  world.cli('token', 'assign', person.identifier, serial, '--idp', 'saml');
const ownersFlags = (table: string) => ['--idp', 'saml', '--owners', fileWith(table)];

test('tokens wait in stock until a list or the help desk assigns them, once', async () => {
  const [ada, bob] = [someone(), someone()];
  const tokens = [fob('0101'), fob('0102'), fob('0103')];
  const file = pskc(tokens);
  assert.equal((await report('factors', file)).factors.stocked, 3);
  assert.equal((await storingNothing(() => report('factors', file))).factors.unchanged, 3);

  await report('factors', file, ...ownersFlags(`Serial;User\n0101;${ada.identifier}\n0103;`));
  assert.equal((await assign(bob, tokens[1])).status, 0);
  assert.match((await storingNothing(() => assign(ada, tokens[1]))).stderr, /is someone's factor/);
  assert.equal((await world.cli('token', 'stock')).stdout, '0103\n1 token in stock.\n');
  assert.equal(await passes(ada, codeOf(tokens[0])), true);
  assert.equal(await passes(bob, codeOf(tokens[1])), true);
});

test('a serial that would be ambiguous or names no token is refused', async () => {
  await report('factors', pskc([fob('0201')]));
  const file = pskc([fob('0201'), fob('0202'), fob('0202'), fob('0203')]);
  assertEach(
    await faultsOf('factors', file, ...ownersFlags('serial,user\n203,a\n0203,b\n0203,c')),
    [
      /, line 2: no token of the export has the serial "203"/,
      /, line 4: the serial "0203" has two users/,
      /^key package 1: another token in stock has the serial "0201"/,
      /^key package 3: the serial "0202" is also that of another token, on key package 2/,
    ],
  );
});

test('a token that was handed back is imported again only once it is forgotten', async () => {
  const [ada, token] = [someone(), fob('0301')];
  await report('factors', pskc([token]), ...ownersFlags(`serial,user\n0301,${ada.identifier}`));
  assert.match((await world.cli('token', 'forget', '0301')).stderr, /is someone's factor/);
  await world.cli('user', 'reset', ada.identifier, '--idp', 'saml');
  assert.deepEqual((await report('factors', pskc([token]))).factors.skipped, { removed: 1 });
  await world.cli('token', 'forget', '0301');
  assert.equal((await report('factors', pskc([token]))).factors.stocked, 1);
});

test('two codes in a row bring a drifted token back, and are used up', async () => {
  const [ada, token] = [someone(), fob('0401')];
  await report('factors', pskc([token]), ...ownersFlags(`serial,user\n0401,${ada.identifier}`));
  const [first, second, third] = [-1, 0, 1].map((step) => codeOf(token, 2 * HOUR + step * MINUTE));
  const resync = (...codes) => world.cli('token', 'resync', '0401', ...codes);
  assert.equal(await passes(ada, third), false);
  assert.match((await resync(first, third)).stderr, /not two codes in a row/);

  assert.match((await resync(first, second)).stdout, /is 7,(200|140) seconds ahead/);
  assert.match((await resync(first, second)).stderr, /These codes are used/);
  assert.equal(await passes(ada, second), false);
  world.clock.advance(MINUTE);
  assert.equal(await passes(ada, third), true);
});

test('a token that is used now and then is followed as its clock drifts', async () => {
  const [ada, token] = [someone(), fob('0451')];
  await report('factors', pskc([token]), ...ownersFlags(`serial,user\n0451,${ada.identifier}`));
  for (const behind of [1, 2, 3, 4]) {
    world.clock.advance(HOUR);
    assert.equal(await passes(ada, codeOf(token, -behind * MINUTE)), true, `${behind} behind`);
  }
  world.clock.advance(HOUR);
  assert.equal(await passes(ada, codeOf(token, -6 * MINUTE)), false);
  assert.equal(await passes(ada, codeOf(token)), false);
});

test("the stock moves to a new secret of Stile's", async () => {
  await report('factors', pskc([fob('0501')]));
  const STILE_SECRET = 'n'.repeat(32);
  const sealer = createSealer(STILE_SECRET, world.env.STILE_SECRET);
  await reseal(world.database, sealer);
  assert.equal(await countSealedOtherwise(world.database, sealer), 0);
  const args = ['--config', world.configFile, 'token', 'assign', 'ada', '0501', '--idp', 'oidc'];
  const { status, stderr } = await runStile(args, { env: { ...world.env, STILE_SECRET } });
  assert.equal(status, 0, stderr);
});
