import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { all, attributeOf, parseXml, textOf } from '../../src/demo/parties/xml.ts';
import { createSealer } from '../../src/platform/keys/sealer.ts';
import { publishKey } from '../../src/platform/keys/rollover.ts';
import { generateKey } from '../../src/platform/keys/stored-keys.ts';
import { eventually } from '../support/eventually.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({
  path: '/stile',
  config: { contact: 'ops@stile.example', branding: { name: 'R&D <login>' } },
  homes: { oidc: null },
  services: { oidc: null },
});
after(() => world.close());

const addressOf = (role) => `${world.baseUrl}/saml/${role}/metadata`;
const metadataOf = async (role) => parseXml(await (await fetch(addressOf(role))).text());
const each = (entity, name, attribute) =>
  all(entity, name).map((element) => attributeOf(element, attribute));

test('each role is named by its address, and has a name and a contact', async () => {
  for (const role of ['idp', 'sp']) {
    const entity = await metadataOf(role);
    assert.equal(attributeOf(entity, 'entityID'), addressOf(role));
    assert.equal(textOf(entity, 'DisplayName'), 'R&D <login>');
    assert.equal(textOf(entity, 'EmailAddress'), 'mailto:ops@stile.example');
  }
});

test('the identity provider has the scope, and takes both bindings', async () => {
  const entity = await metadataOf('idp');
  const sso = `${world.baseUrl}/saml/idp/sso`;
  assert.equal(textOf(entity, 'Scope'), 'stile.example');
  assert.deepEqual(each(entity, 'SingleSignOnService', 'Location'), [sso, sso]);
  assert.equal(new Set(each(entity, 'SingleLogoutService', 'Binding')).size, 2);
});

test('the service provider asks for an identifier, and prefers GCM', async () => {
  const entity = await metadataOf('sp');
  assert.match(each(entity, 'Attribute', 'Name')[0], /subject-id:req$/);
  assert.match(each(entity, 'EncryptionMethod', 'Algorithm')[0], /aes256-gcm$/);
});

test('a newly published key appears without a restart', async () => {
  const uses = async (role) => each(await metadataOf(role), 'KeyDescriptor', 'use');
  assert.deepEqual([await uses('idp'), await uses('sp')], [['signing'], ['signing', 'encryption']]);

  const key = await generateKey('saml-signing', world.clock());
  const sealer = createSealer(world.env.STILE_SECRET);
  await world.database.transaction((transaction) =>
    publishKey(transaction, sealer, 'saml-signing', key, world.clock()),
  );
  await eventually(async () => assert.deepEqual(await uses('idp'), ['signing', 'signing']));
  assert.deepEqual(await uses('sp'), ['signing', 'signing', 'encryption']);
});
