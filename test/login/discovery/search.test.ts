import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createHomeSearch } from '../../../src/login/discovery/search.ts';

function organisation(name, displayName, { domains = [], ...rest } = {}) {
  return {
    protocol: 'saml',
    id: `urn:example:${name}`,
    name,
    displayName: typeof displayName === 'string' ? { en: displayName } : displayName,
    keywords: [],
    hidden: false,
    scopes: domains.map((value) => ({ value, regexp: false })),
    policy: {},
    ...rest,
  };
}

const search = createHomeSearch([
  organisation('hospital', 'University Hospital of Zurich', { domains: ['usz.uzh.example'] }),
  organisation(
    'uzh',
    { de: 'Universität Zürich', en: 'University of Zurich' },
    { domains: ['uzh.example'] },
  ),
  organisation('eth', 'ETH Zürich', { keywords: ['polytechnic', 'ethz.example'] }),
  organisation('ethics', 'Ethics'),
  organisation('lodz', { pl: 'Politechnika Łódzka' }),
  organisation('giessen', { de: 'Uni Gießen' }, { domains: ['xn--gieen-nqa.example'] }),
  organisation('tromso', { no: 'Høgskolen i Tromsø' }, { id: 'https://idp.uit.example:8443/saml' }),
  organisation('athens', { el: 'Πανεπιστήμιο Αθηνών' }),
  organisation('tokyo', { ja: '国立東京大学' }),
  organisation('firm', 'Firm', { protocol: 'oidc', policy: { scopes: ['firm.example'] } }),
  organisation('hidden', 'Zurich Test', { hidden: true, domains: ['test.example'] }),
]);

for (const [by, query, expected] of [
  ['a word without its accents, hidden ones left out', 'zurich', ['eth', 'uzh', 'hospital']],
  ['capitals and combining accents', ' ZU\u0308RICH ', ['eth', 'uzh', 'hospital']],
  ['the whole name first', 'university of zurich', ['uzh', 'hospital']],
  ['a whole word before the beginning of one', 'eth', ['eth', 'ethics']],
  ['beginnings of words in any order', 'zur hosp', ['hospital']],
  ['a name in another language', 'universitat', ['uzh']],
  ['a keyword, after names', 'pol', ['lodz', 'eth']],
  ['plain letters for ł', 'lodz', ['lodz']],
  ['plain letters for ß', 'giessen', ['giessen']],
  ['plain letters for ø', 'tromso', ['tromso']],
  ['Greek', 'ΑΘΗΝΩΝ', ['athens']],
  ['part of a Japanese name', '東京', ['tokyo']],
  ['a domain', 'UZH.example', ['uzh', 'hospital']],
  ['a domain hint', 'ethz.example', ['eth']],
  ['an e-mail address', 'zurich.eth@usz.uzh.example', ['hospital', 'uzh']],
  ['an address at a subdomain', 'anna@student.ethz.example', ['eth']],
  ['an address half typed', 'anna@ethz.e', ['eth']],
  ['an address with a domain that is not ASCII', 'jan@gießen.example', ['giessen']],
  ['an address at the domain of its entity ID', 'ola@uit.example', ['tromso']],
  ['an address at a configured scope', 'bo@firm.example', ['firm']],
]) {
  test(`organisations are found by ${by}`, async () => {
    assert.deepEqual(
      (await search(query)).map(({ name }) => name),
      expected,
    );
  });
}

test('nothing is found for no words, a look-alike domain, or a hidden organisation’s', async () => {
  for (const query of ['', '.*', 'anna@', 'a@notuzh.example', 'a@test.example', 'x'.repeat(9999)]) {
    assert.deepEqual(await search(query), [], query);
  }
});

test('of many matches the best twenty are given, and indexing lets other work run', async () => {
  const many = Array.from({ length: 1000 }, (_, n) => organisation(`n${n}`, `College ${n}`));
  let ranMeanwhile = false;
  setImmediate(() => (ranMeanwhile = true));
  const found = await createHomeSearch([...many, organisation('best', 'College')])('college');
  assert.deepEqual([found.length, found[0].name, ranMeanwhile], [20, 'best', true]);
});
