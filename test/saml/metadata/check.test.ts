import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { beforeEach, test } from 'node:test';
import { DAY } from '../../../src/platform/clock.ts';
import { sql } from '../../../src/platform/database.ts';
import { checkMetadata } from '../../../src/saml/metadata/check.ts';
import { entityIdOf, homesOf } from '../../../src/saml/metadata/known-homes.ts';
import {
  aggregateOf,
  fileWith,
  inDays,
  signed,
  startMetadataHost,
  writeAggregate,
} from '../../support/aggregate.ts';
import { entity, idOf, idp, sp } from '../../support/entities.ts';
import { eventually } from '../../support/eventually.ts';
import { prepareOpening, settingsOf } from './opening.ts';

const { database, open } = await prepareOpening();

const check = (lists, now = Date.now()) => checkMetadata(settingsOf(lists), now, database);
const entry = (name, xml) => ({ name, saml: { metadata: fileWith(xml) } });

beforeEach(() => database.run(sql`DELETE FROM metadata_copies`));

test('the check reports on every source at once', async () => {
  const identityProviders = [
    entry('good', idp('a')),
    entry('twin', idp('a')),
    entry('expired', aggregateOf([idp('b', `validUntil="${inDays(-1)}"`)])),
    entry('service', sp('c')),
  ];
  const [good, twin, expired, service] = await check({ identityProviders });
  assert.deepEqual(good, {
    source: 'identityProviders.good',
    state: `${idOf('a')}, with no end of validity`,
    faults: [],
    warnings: [],
  });
  assert.match(twin.faults.join(), /configured in identityProviders.good too/);
  assert.match(expired.faults.join(), /expired at/);
  assert.match(service.faults.join(), /no usable SAML 2 identity provider/);
});

test('the check warns of unknown names, skipped entities and a missing validUntil', async () => {
  const federation = await writeAggregate([idp('a'), sp('b'), entity('c', '')], {
    validUntil: undefined,
  });
  const [{ state, faults, warnings }] = await check({
    federations: [{ ...federation, overrides: [{ entityId: idOf('typo') }] }],
  });
  assert.match(state, /identity providers: 1, services let in: 0/);
  assert.deepEqual(faults, []);
  assert.match(warnings.join('\n'), /typo.*\n.*no validUntil.*\nentities skipped: 1/);
  assert.deepEqual(await database.all(sql`SELECT FROM metadata_copies`), []);
});

test('the check names a bad download, and says whether a good copy is left', async (t) => {
  const lists = { federations: [await writeAggregate([idp('a')])] };
  await open(t, lists);
  const older = await signed(aggregateOf([idp('a')], { validUntil: inDays(1) }));
  writeFileSync(lists.federations[0].metadata, older);
  const [now] = await check(lists);
  assert.match(now.faults.join(), /older than/);
  assert.match(now.state, /last good copy stays in use, valid until/);
  const [later] = await check(lists, Date.now() + 8 * DAY);
  assert.equal(later.state, 'no usable copy');
});

test('a host that is down is a warning while a good copy is stored, and a fault without one', async (t) => {
  const host = await startMetadataHost(idp('away'));
  const lists = { identityProviders: [{ name: 'away', saml: { metadata: host.url } }] };
  const trust = await open(t, lists);
  await eventually(() => assert.ok(trust.home(idOf('away'))));
  await host.close();

  const [{ faults, warnings, state }] = await eventually(async () => {
    const reports = await check(lists);
    assert.match(reports[0].state, /last good copy stays in use/);
    return reports;
  });
  assert.deepEqual(faults, [], state);
  assert.match(warnings.join(), /the download failed/);
  const [never] = await check({
    identityProviders: [{ name: 'new', saml: { metadata: host.url } }],
  });
  assert.match(never.faults.join(), /the download failed/);
});

test('commands find an entity ID in a file, at a URL, or in the stored copy', async (t) => {
  const host = await startMetadataHost(idp('remote'));
  t.after(() => host.close());
  const lists = {
    identityProviders: [
      entry('local', idp('local')),
      { name: 'remote', saml: { metadata: host.url } },
    ],
    federations: [await writeAggregate([idp('member')])],
  };
  const settings = settingsOf(lists);
  const [local, remote] = settings.identityProviders;
  assert.equal(await entityIdOf(local), idOf('local'));
  assert.equal(await entityIdOf(remote, database), idOf('remote'));

  const trust = await open(t, lists);
  await eventually(() => assert.ok(trust.home(idOf('remote'))));
  host.document = 'gone';
  assert.equal(await entityIdOf(remote, database), idOf('remote'));
  await assert.rejects(entityIdOf(remote), /identityProviders.remote: not well-formed/);
  const homes = await homesOf(settings);
  assert.deepEqual(
    homes.map(({ id }) => id),
    [idOf('local'), idOf('member')],
  );
});

test('commands download anew when the stored copy has expired', async (t) => {
  const host = await startMetadataHost(idp('former'));
  t.after(() => host.close());
  const lists = { identityProviders: [{ name: 'remote', saml: { metadata: host.url } }] };
  const [remote] = settingsOf(lists).identityProviders;
  const trust = await open(t, lists);
  await eventually(() => assert.ok(trust.home(idOf('former'))));
  await database.run(
    sql`UPDATE metadata_copies SET edition = edition::jsonb || '{"validUntil": 1}'`,
  );

  host.document = 'gone';
  assert.equal(await entityIdOf(remote, database), idOf('former'));
  host.document = idp('present');
  assert.equal(await entityIdOf(remote, database), idOf('present'));
});
