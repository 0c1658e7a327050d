import assert from 'node:assert/strict';
import { test } from 'node:test';
import { stringify } from 'yaml';
import { MFA, PPT } from '../../src/login/records/levels.ts';
import { faultsOf, load, MINIMAL } from './config-file.ts';

function withCaller(changes = {}, entry = {}) {
  const secondFactorOnly = { subjects: ['urn:a:*'], classes: { 'urn:level2': 'mfa' }, ...changes };
  const caller = { name: 'proxy', saml: { metadata: 'wiki.xml' }, secondFactorOnly, ...entry };
  const university = { name: 'university', saml: { metadata: 'university.xml' } };
  return MINIMAL + stringify({ identityProviders: [university], services: [caller] });
}

test('a caller that shares a home is accepted', () => {
  const { services } = load(withCaller({ home: 'university', user: '*@example.edu' }));
  assert.equal(services[0].secondFactorOnly.home, 'university');
});

test('what a caller cannot have is named', () => {
  const oidc = { clientId: 'c', redirectUris: ['https://a.example/cb'] };
  for (const [changes, entry, fault] of [
    [{ classes: { [MFA]: 'mfa' } }, {}, /classes .*none of REFEDS/],
    [{ classes: { 'http://REFEDS.org/profile/sfa': 'mfa' } }, {}, /none of REFEDS/],
    [{ classes: { [PPT]: 'mfa' } }, {}, /or for passwords/],
    [{ classes: { 'urn:level1': 'single' } }, {}, /one of mfa, phishing-resistant/],
    [{ classes: {} }, {}, /at least one class/],
    [{ subjects: [] }, {}, /subjects/],
    [{ user: 'ada' }, {}, /user .*have one \*/],
    [{ user: '*', subjects: ['urn:*:*'] }, {}, /subjects .*one pattern with one \*/],
    [{ user: '*', subjects: ['a:*', 'b:*'] }, {}, /subjects .*one pattern with one \*/],
    [{ home: 'proxy' }, {}, /home .*\(university\)/],
    [{ home: 'university', formerIds: ['urn:old'] }, {}, /formerIds .*beside home/],
    [{}, { name: 'university' }, /differ from identityProviders\[0\].name/],
    [{}, { release: ['mail'] }, /release .*beside secondFactorOnly/],
    [{}, { saml: undefined, oidc }, /oidc .*beside secondFactorOnly/],
  ]) {
    assert.match(faultsOf(withCaller(changes, entry)).join('\n'), fault);
  }
});
