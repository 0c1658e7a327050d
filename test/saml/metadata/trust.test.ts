import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { beforeEach, test } from 'node:test';
import { NAME_AND_EMAIL } from '../../../src/login/records/attributes.ts';
import { DAY } from '../../../src/platform/clock.ts';
import { sql } from '../../../src/platform/database.ts';
import {
  aggregateOf,
  fileWith,
  inDays,
  startMetadataHost,
  writeAggregate,
} from '../../support/aggregate.ts';
import {
  CERTIFICATE,
  entity,
  entityAttribute,
  idOf,
  idp,
  idpRole,
  inCategories,
  named,
  sp,
  spRole,
} from '../../support/entities.ts';
import { eventually } from '../../support/eventually.ts';
import { prepareOpening } from './opening.ts';

const { database, open } = await prepareOpening();

const R_AND_S = 'http://refeds.org/category/research-and-scholarship';
const refeds = (name) => `https://refeds.org/category/${name}`;

const entry = (name, xml, { saml = {}, ...policy } = {}) => ({
  name,
  saml: { metadata: fileWith(xml), ...saml },
  ...policy,
});
const joining = async (entities, terms = {}) => ({ ...(await writeAggregate(entities)), ...terms });

beforeEach(() => database.run(sql`DELETE FROM metadata_copies`));

test('configured parties have the operator’s terms, and only the role they were named for', async (t) => {
  const trust = await open(t, {
    identityProviders: [
      entry('home', idp('home'), { trustPhone: true, saml: { allowSha1: true } }),
    ],
    services: [
      entry('wiki', entity('wiki', idpRole() + spRole()), { require: 'mfa' }),
      entry('plain', sp('plain'), { release: ['mail'], saml: { encrypt: false } }),
    ],
  });
  const home = trust.home(idOf('home'));
  assert.deepEqual([home.name, home.displayName], ['home', { en: 'home' }]);
  assert.deepEqual([home.policy.trustPhone, home.allowSha1, home.sendScoping], [true, true, false]);
  assert.deepEqual(trust.homeIds(), [idOf('home')]);

  const [wiki, plain] = ['wiki', 'plain'].map((name) => trust.service(idOf(name)));
  assert.deepEqual([wiki.service.require, wiki.service.release], ['mfa', NAME_AND_EMAIL]);
  assert.deepEqual(wiki.encryptionCertificates, [CERTIFICATE]);
  assert.deepEqual([plain.service.release, plain.encryptionCertificates], [['mail'], []]);
});

test('a wrapped entity is found, and entityId picks one of several', async (t) => {
  const trust = await open(t, {
    identityProviders: [
      entry('a', aggregateOf([idp('a'), sp('b')])),
      entry('d', aggregateOf([idp('c'), idp('d')]), { saml: { entityId: idOf('d') } }),
    ],
  });
  assert.deepEqual(trust.homeIds(), [idOf('a'), idOf('d')]);
});

test('the operator’s own faulty files stop the start, all named at once', async (t) => {
  const identityProviders = [
    entry('several', aggregateOf([idp('a'), idp('b')])),
    entry('keyless', entity('c', idpRole({ keys: '' }))),
    entry('broken', '<Entity'),
    entry('first', idp('d')),
    entry('second', idp('d')),
  ];
  const { message } = await open(t, { identityProviders }).catch((error) => error);
  assert.match(
    message,
    /identityProviders.several: .*2 identity providers: choose one with entityId/,
  );
  assert.match(message, /identityProviders.keyless: .*no readable signing certificate/);
  assert.match(message, /identityProviders.broken: not well-formed/);
  assert.match(message, /identityProviders.second: .* configured in identityProviders.first too/);
});

test('a file that has expired does not stop the start, and its party is unknown', async (t) => {
  const trust = await open(t, {
    identityProviders: [
      entry('old', aggregateOf([idp('old', `validUntil="${inDays(-1)}"`)])),
      entry('b', idp('b')),
    ],
  });
  assert.deepEqual(trust.homeIds(), [idOf('b')]);
  assert.match(trust.lines.find(({ level }) => level === 'error').cause, /expired at/);
});

test('a changed file is taken up while the server runs', async (t) => {
  const home = entry('home', idp('before', 'cacheDuration="PT1S"'));
  const trust = await open(t, { identityProviders: [home] });
  writeFileSync(home.saml.metadata, idp('after'));
  await eventually(() => assert.deepEqual(trust.homeIds(), [idOf('after')]));
});

test('expiry is checked at each use, and the list stays the same until then', async (t) => {
  const soon = aggregateOf([idp('soon'), sp('shop')], { validUntil: inDays(1) });
  const trust = await open(t, {
    federations: [await joining([soon, idp('later')], { services: 'all' })],
  });
  assert.equal(trust.homes(), trust.homes());
  assert.ok(trust.home(idOf('soon')) && trust.service(idOf('shop')));

  trust.clock.advance(DAY);
  assert.equal(trust.home(idOf('soon')) ?? trust.service(idOf('shop')), undefined);
  assert.deepEqual(trust.homeIds(), [idOf('later')]);
  trust.clock.advance(6 * DAY);
  assert.deepEqual(trust.homeIds(), []);
});

const MEMBERS = [idp('a'), idp('b'), sp('x'), sp('y', inCategories(R_AND_S)), sp('z')];

for (const [what, terms, expected] of [
  ['no service unless the operator says so', {}, 'ab'],
  ['all services', { services: 'all' }, 'abxyz'],
  ['listed services', { services: { entityIds: [idOf('x')] } }, 'abx'],
  ['services of a category', { services: { categories: [R_AND_S] } }, 'aby'],
  ['no service for an override alone', { overrides: [{ entityId: idOf('x') }] }, 'ab'],
  ['only what is included', { services: 'all', include: [idOf('a'), idOf('z')] }, 'az'],
  ['nothing that is excluded', { services: 'all', exclude: [idOf('a'), idOf('z')] }, 'bxy'],
]) {
  test(`a federation lets in ${what}`, async (t) => {
    const trust = await open(t, { federations: [await joining(MEMBERS, terms)] });
    const known = [...'abxyz'].filter(
      (name) => trust.home(idOf(name)) ?? trust.service(idOf(name)),
    );
    assert.equal(known.join(''), expected);
  });
}

test('a federation’s service gets an identifier, plus the bundle of its category', async (t) => {
  const affiliation = ['voPersonExternalAffiliation', 'eduPersonScopedAffiliation'];
  const anonymous = ['schacHomeOrganization', ...affiliation];
  const pseudonymous = [...anonymous, 'eduPersonAssurance'];
  const wanting = (id) => entityAttribute('urn:oasis:names:tc:SAML:profiles:subject-id:req', id);
  const cases = [
    ['', [], false],
    [inCategories('https://unknown.example'), [], false],
    [entityAttribute('http://macedir.org/entity-category-support', R_AND_S), [], false],
    [wanting('pairwise-id'), [], true],
    [wanting('any'), [], false],
    [inCategories(R_AND_S), [...NAME_AND_EMAIL, ...affiliation, 'eduPersonTargetedID'], false],
    [inCategories(refeds('personalized')), [...NAME_AND_EMAIL, ...pseudonymous], false],
    [inCategories(refeds('pseudonymous')), pseudonymous, true],
    [inCategories(refeds('anonymous')), anonymous, true],
  ];
  const services = cases.map(([extensions], n) => sp(`s${n}`, extensions));
  const trust = await open(t, { federations: [await joining(services, { services: 'all' })] });
  for (const [n, [extensions, ...expected]] of cases.entries()) {
    const { release, pairwise } = trust.service(idOf(`s${n}`)).service;
    assert.deepEqual([release, pairwise], expected, extensions);
  }
});

test('overrides change one entity and leave the others alone', async (t) => {
  const overrides = [
    { entityId: idOf('a'), displayName: 'Ours', mfa: { trust: false }, allowSha1: true },
    { entityId: idOf('y'), require: 'mfa', release: ['mail'] },
  ];
  const members = [entity('a', idpRole({ extensions: named('Theirs') })), ...MEMBERS.slice(1)];
  const trust = await open(t, {
    federations: [await joining(members, { services: 'all', overrides, allowSha1: true })],
  });
  const [a, b] = trust.homes();
  assert.deepEqual([a.displayName, a.keywords], [{ en: 'Ours' }, ['Theirs']]);
  assert.deepEqual([a.policy.mfa.trust, a.allowSha1], [false, true]);
  assert.deepEqual([b.policy.mfa.trust, b.allowSha1, b.policy.trustPhone], [true, false, false]);
  const { require, release } = trust.service(idOf('y')).service;
  assert.deepEqual([require, release], ['mfa', ['mail']]);
  assert.equal(trust.service(idOf('x')).service.require, 'single');
});

test('an organisation that hides from discovery is marked, and can still be used', async (t) => {
  const hiding = inCategories('http://refeds.org/category/hide-from-discovery');
  const trust = await open(t, {
    federations: [await joining([entity('shy', hiding + idpRole()), idp('b')])],
  });
  assert.deepEqual([trust.home(idOf('shy')).hidden, trust.home(idOf('b')).hidden], [true, false]);
});

test('an explicit entry wins over a federation’s, even once its metadata has expired', async (t) => {
  const trust = await open(t, {
    identityProviders: [entry('ours', idp('a', `validUntil="${inDays(1)}"`))],
    services: [entry('wiki', sp('x'))],
    federations: [await joining(MEMBERS, { services: 'all' })],
  });
  assert.deepEqual(
    trust.homes().map(({ name }) => name),
    ['ours', idOf('b')],
  );
  assert.equal(trust.service(idOf('x')).service.name, 'wiki');
  trust.clock.advance(DAY);
  assert.deepEqual(trust.homeIds(), [idOf('b')]);
});

test('a federation does not stand in for an explicit entry whose host is down', async (t) => {
  const host = await startMetadataHost();
  t.after(() => host.close());
  const saml = { metadata: host.url, entityId: idOf('a') };
  const trust = await open(t, {
    identityProviders: [{ name: 'ours', saml, mfa: { trust: false } }],
    federations: [await joining(MEMBERS)],
  });
  assert.deepEqual(trust.homeIds(), [idOf('b')]);
});

test('of two federations the first wins, unless the second has an override', async (t) => {
  const members = (name) =>
    ['a', 'b'].map((id) => entity(id, idpRole({ extensions: named(name) })));
  const trust = await open(t, {
    federations: [
      await joining(members('first')),
      await joining(members('second'), { name: 'other', overrides: [{ entityId: idOf('b') }] }),
    ],
  });
  assert.deepEqual(
    trust.homes().map(({ displayName }) => displayName.en),
    ['first', 'second'],
  );
});

test('a skipped entity is logged with its reason', async (t) => {
  const trust = await open(t, {
    federations: [await joining([idp('a'), entity('keyless', idpRole({ keys: '' }))])],
  });
  const { source, entityId, reason } = trust.lines.find(({ msg }) => msg === 'entity skipped');
  assert.deepEqual([source, entityId], ['federations.federation', idOf('keyless')]);
  assert.match(reason, /signing certificate/);
});
