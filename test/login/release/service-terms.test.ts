import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, beforeEach, test } from 'node:test';
import { decodeJwt } from 'jose';
import { parse } from 'yaml';
import { NAME_ID } from '../../../src/saml/xml/names.ts';
import { introspect, refresh } from '../../oidc/provider/code-flow.ts';
import { inCategory } from '../../releases/values.ts';
import { replacing } from '../../saml/edits.ts';
import { assertProblem } from '../../saml/outcomes.ts';
import { writeAggregate } from '../../support/aggregate.ts';
import { startWorld } from '../../support/world.ts';

const LAB = 'urn:geant:example.org:group:lab';
const ROOM = 'urn:example:room';
const FILES = 'https://files.example/api';
const MAIL = 'urn:oid:0.9.2342.19200300.100.1.3';
const TARGETED_ID = 'urn:oid:1.3.6.1.4.1.5923.1.1.1.10';

const requesting = (...names) =>
  replacing(
    '</md:SPSSODescriptor>',
    `<md:AttributeConsumingService index="0"><md:ServiceName xml:lang="en">S</md:ServiceName>
    ${names.map((name) => `<md:RequestedAttribute Name="${name}" isRequired="true"/>`).join('')}
    </md:AttributeConsumingService>$&`,
  );
const member = (category) => ({
  protocol: 'saml',
  standIn: {
    listed: false,
    editMetadata: (xml) => requesting(MAIL, ROOM, 'urn:oid:2.5.4.4')(inCategory(xml, category)),
  },
});
const own = {
  release: ['mail', 'givenName', 'room'],
  names: { mail: 'address', givenName: 'First Name' },
  constants: { plan: ['staff'], tenant: 'R&D <1>' },
};
const allow = { eduPersonEntitlement: [`${LAB}#example.org`] };

const world = await startWorld({
  config: {
    attributes: [{ name: 'room', saml: ROOM, claim: 'office' }],
    apis: [{ name: 'files', audience: FILES, scopes: ['read', 'groups'] }],
  },
  homes: {
    saml: { scopes: ['saml.example', 'stile.example'] },
    oidc: { scopes: ['oidc.example'] },
    odd: { protocol: 'oidc', attributes: { mail: 'upn', room: 'door' } },
    impostor: { protocol: 'saml', standIn: { listed: false } },
  },
  services: {
    saml: own,
    oidc: own,
    lab: {
      protocol: 'oidc',
      homes: ['oidc'],
      allow,
      release: ['mail', 'uid', 'eduPersonEntitlement', 'voPersonExternalAffiliation'],
      oidc: { apis: ['files'] },
    },
    open: { protocol: 'saml', allow },
    old: { protocol: 'saml', standIn: { editMetadata: requesting(TARGETED_ID) } },
    research: member('http://refeds.org/category/research-and-scholarship'),
    conduct: member('https://refeds.org/category/code-of-conduct/v2'),
    overridden: member('https://refeds.org/category/code-of-conduct/v2'),
  },
});
after(() => world.close());
beforeEach(() => world.reset());
const { saml, oidc, lab, open, old, research, conduct, overridden } = world.services;

const impostor = world.homes.impostor.metadata.replace(/entityID="[^"]*"/, 'entityID="oidc"');
await world.restart({
  federations: [
    {
      ...(await writeAggregate([
        impostor,
        ...[research, conduct, overridden].map(({ metadata }) => metadata),
      ])),
      services: 'all',
      releaseOnRequest: ['mail', 'room', 'displayName'],
      overrides: [
        {
          entityId: overridden.id,
          subject: 'mail',
          names: { room: 'desk' },
          constants: { plan: 'x' },
        },
      ],
    },
  ],
});

const from = (home, traits = {}) => world.browser(world.person(world.homes[home], traits));
const got = async (browser, service, ask = {}) =>
  (await browser.logIn(service, { hints: [browser.person.home.id], ...ask })).received;
const labMember = (claims = {}) => from('oidc', { claims: { entitlements: [LAB], ...claims } });
const beyondIdentifiers = ({ attributes }) => Object.keys(attributes).slice(3).sort();

test("an operator's attribute crosses protocols, beside a service's own names and constants", async () => {
  const bySaml = await got(from('oidc', { claims: { office: 'B12' } }), saml);
  assert.deepEqual(beyondIdentifiers(bySaml), ['First Name', 'address', 'plan', 'tenant', ROOM]);
  assert.deepEqual([bySaml.attributes[ROOM], bySaml.attributes.tenant], [['B12'], ['R&D <1>']]);
  assert.match(bySaml.assertion, /Name="address" NameFormat="[^"]*:basic"/);

  const browser = from('saml', { attributes: { [ROOM]: ['C3'] } });
  const byCode = await got(browser, oidc, { scope: 'openid profile email' });
  const direct = await got(browser, oidc, {
    scope: 'openid profile email',
    responseType: 'id_token',
  });
  for (const said of [byCode.claims, byCode.userinfo, direct.claims]) {
    assert.deepEqual(
      [said.office, said.address, said['First Name'], said.plan, said.tenant, said.email],
      [['C3'], browser.person.identifier, 'Ada', ['staff'], 'R&D <1>', undefined],
    );
  }
  const { userinfo } = await got(browser, oidc, { scope: 'openid' });
  assert.deepEqual(
    [userinfo.office, userinfo.address, userinfo.plan],
    [undefined, undefined, ['staff']],
  );
});

test("a home's own names replace the usual ones", async () => {
  const { attributes } = await got(
    from('odd', { claims: { upn: 'u@odd.example', door: 7, office: 'no' } }),
    saml,
  );
  assert.deepEqual([attributes.address, attributes[ROOM]], [['u@odd.example'], ['7']]);
});

test('email_verified is passed on only if home said it', async () => {
  const flagAfter = async (email_verified) =>
    (await got(labMember({ email_verified }), lab, { scope: 'openid email' })).userinfo
      .email_verified;
  assert.equal(await flagAfter('true'), true);
  assert.equal(await flagAfter(undefined), undefined);
});

test('entitlements come by their scope and by aarc, and reach API tokens and introspection', async () => {
  const browser = labMember({
    eduperson_entitlement: 'urn:x',
    voperson_external_affiliation: ['alum@oidc.example', 'boss@saml.example'],
  });
  const both = ['urn:x', LAB];
  const narrow = await got(browser, lab, { scope: 'openid entitlements' });
  assert.deepEqual(
    [narrow.userinfo.entitlements, narrow.userinfo.eduperson_entitlement],
    [both, undefined],
  );
  assert.deepEqual((await introspect(lab, narrow.tokens.access_token)).entitlements, both);

  const { userinfo } = await got(browser, lab, { scope: 'openid aarc' });
  assert.deepEqual([userinfo.entitlements, userinfo.eduperson_entitlement], [both, both]);
  assert.deepEqual(userinfo.voperson_external_affiliation, ['alum@oidc.example']);
  assert.ok(userinfo.email && userinfo.preferred_username);

  const { tokens } = await got(browser, lab, {
    scope: 'openid read groups',
    params: { resource: FILES },
  });
  const { entitlements, scope } = decodeJwt(tokens.access_token);
  assert.deepEqual([entitlements, scope], [both, 'read groups']);

  const unreleased = await got(browser, oidc, { scope: 'openid aarc' });
  assert.equal((await introspect(oidc, unreleased.tokens.access_token)).entitlements, undefined);
});

test("a service's only home is used with no choice, whatever is hinted or logged in", async () => {
  const browser = from('saml');
  await got(browser, saml);
  for (const hints of [[], [world.homes.saml.id], ['oidc']]) {
    const { next } = await browser.logIn(
      lab,
      { hints },
      { stopAt: ({ url }) => url.startsWith(`${world.homes.oidc.url}/`) },
    );
    assert.ok(next, `with the hints ${hints}`);
  }
  assert.deepEqual(lab.received, []);
});

test('allow lets in only those who have a value, and only on the word of a listed home', async () => {
  assertProblem(
    world,
    await labMember({ entitlements: [`${LAB}oratory`] }).logIn(lab),
    'not-allowed',
    /none of the values/,
  );
  assertProblem(world, await labMember().logIn(open), 'not-allowed', /not in homes/);
  assert.ok((await got(labMember(), lab)).subject);
});

test('a service whose metadata requests eduPersonTargetedID gets its persistent NameID in it', async () => {
  const { attributes, nameId, assertion } = await got(from('saml'), old, {
    nameIdFormat: NAME_ID.persistent,
  });
  assert.deepEqual(attributes.eduPersonTargetedID, [nameId.value]);
  assert.match(
    assertion,
    RegExp(`<saml:AttributeValue><saml:NameID [^>]*SPNameQualifier="${old.id}"`),
  );
});

test("a NameIDPolicy may name the service's own qualifier, and no other", async () => {
  const asking = (id) =>
    got(from('saml'), saml, {
      nameIdFormat: NAME_ID.persistent,
      editXml: replacing('<samlp:NameIDPolicy', `$& SPNameQualifier="${id}"`),
    });
  assert.ok((await asking(saml.id)).subject);
  assert.equal((await asking(old.id)).error, 'InvalidNameIDPolicy');
});

test("a Code of Conduct earns what is requested and on the operator's list", async () => {
  const browser = from('saml', { attributes: { [ROOM]: ['C3'] } });
  assert.deepEqual(beyondIdentifiers(await got(browser, conduct)), ['mail', ROOM]);
  assert.equal((await got(browser, research)).attributes[ROOM], undefined);
  const { nameId, attributes } = await got(browser, overridden);
  assert.deepEqual(
    [nameId.value, attributes.desk, attributes.plan],
    [browser.person.identifier, ['C3'], ['x']],
  );
});

test("a category brings eduPersonScopedAffiliation only in Stile's own scope", async () => {
  const eduPersonScopedAffiliation = ['staff@saml.example', 'member@stile.example'];
  const { attributes } = await got(
    from('saml', { attributes: { eduPersonScopedAffiliation } }),
    research,
  );
  assert.deepEqual(attributes.eduPersonScopedAffiliation, ['member@stile.example']);
  assert.deepEqual(attributes.voPersonExternalAffiliation, eduPersonScopedAffiliation);
  assert.equal(attributes.eduPersonTargetedID.length, 1);
});

test("Stile's metadata requests what is released, and what allow reads", async () => {
  const xml = await (await fetch(`${world.baseUrl}/saml/sp/metadata`)).text();
  for (const name of [ROOM, 'urn:oid:1.3.6.1.4.1.5923.1.1.1.7'])
    assert.ok(xml.includes(`Name="${name}"`), name);
});

test("`stile explain` gives each value of the user's session, with its reason", async () => {
  const browser = labMember();
  await got(browser, lab);
  const { stdout } = await world.cli(
    'explain',
    '--service',
    'lab',
    '--idp',
    'oidc',
    '--user',
    browser.person.identifier,
  );
  assert.ok(
    stdout.includes(
      `eduPersonEntitlement, as eduperson_entitlement\n    ${LAB} (from home; it is in its release list)`,
    ),
    stdout,
  );
  assert.match(
    stdout,
    /It does not get:\n +displayName Ada Example \(from home; it is not released/,
  );
});

test('`stile explain` foretells a bar for supposed values', async () => {
  const { stdout } = await world.cli(
    'explain',
    '--service',
    overridden.id,
    '--idp',
    'saml',
    '--attribute',
    'mail=a@oidc.example',
  );
  assert.match(stdout, /Stop on a page \(subject-doubtful\)\n +Why: mail ends in @oidc.example/);
});

test('tokens are judged by the allow, homes and release of the moment', async () => {
  const { tokens, claims } = await got(labMember({ uid: 'ada' }), lab, {
    scope: 'openid aarc offline_access',
  });
  assert.equal(claims.preferred_username, 'ada');
  const { services } = parse(readFileSync(world.configFile, 'utf8'));
  const refreshedUnder = async (changes) => {
    await world.restart({
      services: services.map((one) => (one.name === 'lab' ? { ...one, ...changes } : one)),
    });
    return (await refresh(lab, tokens)).body;
  };
  assert.equal(
    (await refreshedUnder({ allow: { eduPersonEntitlement: ['urn:x'] } })).error,
    'invalid_grant',
  );
  assert.equal(
    (await refreshedUnder({ homes: ['saml'], allow: undefined })).error,
    'invalid_grant',
  );
  const { id_token, access_token } = await refreshedUnder({ release: ['givenName'] });
  const { entitlements, email, email_verified, preferred_username } = decodeJwt(id_token);
  assert.equal(preferred_username, claims.sub);
  assert.deepEqual([entitlements, email, email_verified], [undefined, undefined, undefined]);
  assert.equal((await introspect(lab, access_token)).entitlements, undefined);
});
