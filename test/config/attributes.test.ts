import assert from 'node:assert/strict';
import { test } from 'node:test';
import { codeBlocks } from '../support/documented.ts';
import { faultsOf, load, MINIMAL } from './config-file.ts';

const HOME = 'identityProviders: [{ name: uni, saml: { metadata: university.xml } }]\n';
const service = (terms: string) =>
  `${HOME}attributes: [{ name: room }]\nservices: [{ name: s, oidc: { clientId: s, redirectUris: [] }, ${terms} }]`;
const override = (terms: string) =>
  `federations: [{ name: f, metadata: wiki.xml, certificate: signer.crt, overrides: [{ entityId: 'urn:x', ${terms} }] }]`;
const REPLACES = /would replace a name that Stile or a protocol uses/;

for (const [written, fault] of [
  [service('release: [mial]'), /release\[0\] is "mial"; it must be one of displayName, .*room/],
  [service('release: [mobile]'), /release\[0\] is "mobile"/],
  [service('subject: eduPersonTargetedID'), /subject is "eduPersonTargetedID"/],
  [service('allow: { group: [a] }'), /allow.group is none of the attributes/],
  [service('allow: {}'), /must name at least one attribute/],
  [service('homes: [universiti]'), /homes\[0\] .*identityProviders \(uni\)/],
  [service('names: { room: office }'), /names.room is not released/],
  [service('names: { sn: name }'), /names.sn would be sent under the same name as displayName/],
  [service('names: { mail: sub }'), REPLACES],
  [service('names: { sn: ACR }'), REPLACES],
  [service('names: { sn: preferred_username }'), REPLACES],
  [service('names: { sn: eduperson_assurance }'), REPLACES],
  [service('constants: { amr: [mfa] }'), REPLACES],
  [service('constants: { auth_time: "1" }'), REPLACES],
  [service('constants: { email_verified: "true" }'), REPLACES],
  [service('constants: { email: a@example.org }'), /same name as mail/],
  [
    service("constants: { eduPersonAssurance: ['https://refeds.org/profile/mfa'] }"),
    /would assert MFA/,
  ],
  [override("names: { mail: 'urn:oasis:names:tc:SAML:attribute:subject-id' }"), REPLACES],
  [
    override("constants: { 'http://schemas.microsoft.com/claims/authnmethodsreferences': x }"),
    REPLACES,
  ],
  [override('attributes: { email: x }'), /attributes.email is none of the attributes/],
  ['attributes: [{ name: level, claim: acr }]', /claim is "acr"; it must not be a name/],
  ['attributes: [{ name: constructor }]', /must not be a name/],
  ['attributes: [{ name: mobile }]', /must differ/],
  ['attributes: [{ name: a, claim: email }]', /must differ/],
  ['attributes: [{ name: a }, { name: b, saml: a }]', /attributes\[1\].saml .*must differ/],
]) {
  test(`refused: ${written.split('\n').at(-1)}`, () => {
    const faults = faultsOf(MINIMAL + written);
    assert.equal(faults.length, 1, faults.join('\n'));
    assert.match(faults[0], fault);
  });
}

test('a name is free if the attribute that has it is not released', () => {
  const terms = 'release: [eduPersonEntitlement], names: { eduPersonEntitlement: groups }';
  assert.equal(load(MINIMAL + service(terms)).services[0].names.eduPersonEntitlement, 'groups');
});

test('the first example of the manual is a sound configuration', () => {
  const [example] = codeBlocks('attributes.md', 'Suit a service');
  assert.equal(load(MINIMAL + example).services[0].subject, 'mail');
});
