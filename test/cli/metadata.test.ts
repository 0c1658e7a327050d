import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { aggregateOf, fileWith, inDays, signed, writeAggregate } from '../support/aggregate.ts';
import { runStile } from '../support/cli.ts';
import { entity, idOf, idp, idpRole, sp, spRole } from '../support/entities.ts';
import { startWorld } from '../support/world.ts';

const inspect = (...args) => runStile(['metadata', 'inspect', ...args]);

test('inspect verifies an aggregate, counts its roles and says what is skipped', async () => {
  const { metadata, certificate } = await writeAggregate(
    [
      entity('both', idpRole() + spRole()),
      sp('service'),
      entity('keyless', idpRole({ keys: '' })),
      idp('lapsed', `validUntil="${inDays(-1)}"`),
    ],
    { validUntil: '2999-01-01T00:00:00Z' },
  );
  const { status, stdout } = await inspect(metadata, '--certificate', certificate, '--json');
  assert.equal(status, 0);
  assert.deepEqual(JSON.parse(stdout), {
    entities: 4,
    identityProviders: 3,
    services: 2,
    signature: 'verified',
    validUntil: '2999-01-01T00:00:00Z',
    expired: false,
    skipped: [
      { entityId: idOf('keyless'), reason: 'IDPSSODescriptor: no readable signing certificate' },
      { entityId: idOf('lapsed'), reason: 'its validUntil has passed' },
    ],
  });
});

test('inspect without a certificate says so, and metadata cannot steer the terminal', async () => {
  const xml = aggregateOf([idp('a'), idp('b&#x9b;2J&#10;')], { validUntil: inDays(-1) });
  const { status, stdout } = await inspect(fileWith(Buffer.from(`\ufeff${xml}`, 'utf16le')));
  assert.equal(status, 0);
  assert.match(stdout, /Signature: +not checked/);
  assert.match(stdout, /\(expired\)/);
  assert.match(stdout, /b\\u009b2J\\u000a.*no valid entityID/);
});

test('inspect fails on a forged, an expired or a missing document', async () => {
  const { metadata, certificate } = await writeAggregate([idp('a')], { validUntil: inDays(-1) });
  const forged = fileWith(await signed(aggregateOf([idp('a')]), { signer: 'stranger' }));
  for (const [file, message] of [
    [forged, /pinned certificate/],
    [metadata, /expired at/],
    [`${metadata}.gone`, /no such file/],
  ]) {
    const { status, stderr } = await inspect(file, '--certificate', certificate);
    assert.equal(status, 1);
    assert.match(stderr, message);
  }
});

test('after forget and a restart, an older aggregate is accepted', async (t) => {
  const federation = await writeAggregate([idp('a')]);
  const world = await startWorld({ config: { federations: [federation] } });
  t.after(() => world.close());
  const older = await signed(aggregateOf([idp('a')], { validUntil: inDays(1) }));
  writeFileSync(federation.metadata, older);
  async function faultsAtStart() {
    world.reset();
    await world.restart();
    return world.logs.filter(({ level }) => level === 'error').map(({ cause }) => cause);
  }

  assert.match((await faultsAtStart()).join(), /older than/);
  assert.equal((await world.cli('metadata', 'forget', 'federations.typo')).status, 1);
  assert.equal((await world.cli('metadata', 'forget', 'federations.federation')).status, 0);
  assert.deepEqual(await faultsAtStart(), []);
});
