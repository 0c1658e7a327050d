import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { parse as fromYaml } from 'yaml';
import { parseConfig } from '../../src/config/load.ts';
import { directorySettings } from '../../src/config/sections/directory.ts';
import { createCache } from '../../src/directory/cache.ts';
import { codeBlocks } from '../support/documented.ts';
import { about, open } from './open.ts';
import { startRegistry } from './registry.ts';

const registry = await startRegistry();
after(() => registry.close());
beforeEach(() => registry.asked.splice(0));

const { http } = registry;
const ada = about('ada@example.org');

async function answerTo(sent, settings = {}) {
  registry.answer = sent;
  const { ask, warnings } = await open({ http, ...settings });
  return { ...(await ask(ada)), warnings };
}

test('the question goes with the token, and 404 is an unknown person', async () => {
  assert.equal((await answerTo(404)).kind, 'unknown');
  assert.deepEqual(registry.asked, [ada]);
  assert.equal(registry.authorization, 'Bearer the-registry-token');
});

test('what Stile cannot use in a sound answer is named, and the rest is taken', async () => {
  const attributes = { mail: ['a@example.org', 'a@example.org', ''], shoeSize: ['42'] };
  const answer = await answerTo({ attributes, phone: '601 123 456', deny: null });
  assert.deepEqual(answer.attributes, { mail: ['a@example.org'] });
  assert.deepEqual([answer.phone, answer.deny], [undefined, undefined]);
  assert.deepEqual(answer.warnings, [
    'Stile knows no attribute shoeSize',
    'the phone is not one possible number',
  ]);
  const national = await answerTo({ phone: '601 123 456' }, { phoneCountry: 'cz' });
  assert.equal(national.phone, '+420601123456');
});

const NONSENSE = {
  'an error': [500, /status 500/],
  'a refused token': [401, /status 401/],
  'no content': [204, /status 204/],
  'an HTTP redirect': [(res) => res.redirect(307, http.url), /status 307/],
  HTML: [(res) => res.send('<p>+420601123456'), /^its answer is not JSON in UTF-8$/],
  'Latin-2': [(res) => res.end(Buffer.from('{"deny":"\xe8"}', 'latin1')), /UTF-8/],
  null: [null, /expected object/],
  'a list': [[], /expected object/],
  'a misspelt deny': [{ denied: 'No.' }, /denied/],
  'deny as a flag': [{ deny: true }, /deny/],
  'an empty deny': [{ deny: '' }, /deny: is empty/],
  'a value outside a list': [{ attributes: { mail: 'a@example.org' } }, /attributes\.mail/],
  'a control character': [{ attributes: { mail: ['a\u0000'] } }, /control character/],
  'a script as redirect': [{ redirect: 'javascript://localhost/%0Aalert(1)' }, /redirect/],
  'a plain redirect': [{ redirect: 'http://registry.example.org/' }, /redirect/],
  'too much': [{ attributes: { mail: ['x'.repeat(300_000)] } }, /larger than 256 KB/],
  'a dropped connection': [(res) => res.destroy(), /socket hang up/],
  'a body that never ends': [(res) => res.write('{'), /within 3 seconds/],
};

for (const [name, [sent, cause]] of Object.entries(NONSENSE)) {
  test(`${name} is a failure`, async () => {
    const answer = await answerTo(sent);
    assert.equal(answer.kind, 'failed');
    assert.match(answer.cause, cause);
    assert.deepEqual(answer.warnings, [answer.cause]);
  });
}

test('an answer is used again for a minute, for the same question only', async () => {
  registry.answer = {};
  const { ask, clock } = await open({ http });
  await ask(ada);
  await ask(ada);
  assert.equal(registry.asked.length, 1);
  await ask({ ...ada, service: 'another' });
  await ask({ ...ada, home: 'https://another.example.org' });
  clock.advance(60_000);
  await ask(ada);
  assert.equal(registry.asked.length, 4);
});

test('a denial or a redirect is never used again, and a failure for five seconds', async () => {
  const { ask, clock } = await open({ http });
  for (const answer of [{ deny: 'No.' }, { redirect: 'https://example.org/' }, 500, {}]) {
    registry.answer = answer;
    await ask(ada);
  }
  assert.equal(registry.asked.length, 3);
  clock.advance(5000);
  assert.equal((await ask(ada)).kind, 'known');
});

test('a full cache forgets its oldest', () => {
  const cache = createCache(() => 0, 1000, 25);
  for (const key of ['a', 'b', 'b', 'c']) cache.set(key, '1234567');
  assert.deepEqual(['a', 'b', 'c'].map(cache.get), [undefined, '1234567', '1234567']);
});

test('the examples in the docs are sound', async () => {
  const [overHttp, , question, answer, overLdap] = codeBlocks('directory.md', 'The directory');
  for (const example of [overHttp, overLdap])
    directorySettings.parse(fromYaml(example.replaceAll('$', '')).directory);
  registry.answer = JSON.parse(answer);
  const { ask, warnings } = await open({ http });
  assert.deepEqual([(await ask(JSON.parse(question))).kind, warnings], ['known', []]);
});

test('settings that could give someone another person’s entry are refused', () => {
  const ldap = (filter, url = 'ldaps://ldap.example.org') => ({ url, base: 'o=x', filter });
  const parse = (directory) =>
    parseConfig({ baseUrl: 'https://login.example.org', scope: 'example.org', directory }, '.');
  for (const [directory, fault] of [
    [{}, /exactly one of http and ldap/],
    [{ http, ldap: ldap('(a={eppn})') }, /exactly one of http and ldap/],
    [{ http: { url: 'http://registry.example.org' } }, /use https/],
    [{ ldap: ldap('(a={eppn})', 'ldap://ldap.example.org') }, /ldaps:/],
    [{ http, homes: ['nowhere'] }, /homes\[0\].*identityProviders/],
    [{ ldap: { ...ldap('(a={eppn})'), attributes: { email: 'mail' } } }, /none of the attributes/],
    [{ ldap: ldap('(uid=ada)') }, /name the person/],
    [{ ldap: ldap('(o={home})') }, /name the person/],
    [{ ldap: ldap('(mail={mail})') }, /name the person/],
    [{ ldap: ldap('(|(a={eppn})(b=*{eppn}))') }, /name the person/],
    [{ ldap: ldap('(uid={identifier})') }, /also compare \{home\}/],
    [{ ldap: { ...ldap('(a={eppn})'), bind: { dn: 'cn=x', password: '' } } }, /password/],
  ]) {
    assert.throws(() => parse(directory), fault);
  }
  parse({ ldap: ldap('(&(o={home})(uid:caseExactMatch:={identifier}))') });
  parse({ ldap: ldap('(uid={identifier})'), homes: ['https://idp.example.org'] });
});
