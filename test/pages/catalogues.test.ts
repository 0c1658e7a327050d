import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CATALOGUES } from './catalogues.ts';
import { keysInUse } from './keys-in-use.ts';

const { en, ...translations } = CATALOGUES;
const placeholdersOf = (words: Record<string, string>) =>
  Object.fromEntries(
    Object.entries(words).map(([key, text]) => [key, text.match(/\{\w*\}/g)?.sort() ?? []]),
  );

for (const [language, words] of Object.entries(translations)) {
  test(`${language} has the keys and placeholders of English`, () => {
    assert.deepEqual(placeholdersOf(words), placeholdersOf(en));
  });

  test(`${language} leaves no text empty or in English`, () => {
    const untranslated = Object.keys(words).filter((key) => ['', en[key]].includes(words[key]));
    assert.deepEqual(untranslated, []);
  });
}

test('every key that a view or a source asks for exists', () => {
  assert.deepEqual([...keysInUse().difference(new Set(Object.keys(en)))], []);
});

test('every key is asked for somewhere', () => {
  assert.deepEqual([...new Set(Object.keys(en)).difference(keysInUse())], []);
});
