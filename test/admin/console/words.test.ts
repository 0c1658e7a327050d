import assert from 'node:assert/strict';
import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { OTHER_CHANGES } from '../../../src/admin/console/changes/others.ts';
import { PERSON_CHANGES } from '../../../src/admin/console/changes/person.ts';
import { TOLD, UNTOLD } from '../../../src/notices/events.ts';

const ROOT = join(import.meta.dirname, '../../..');
const read = (pattern: string) =>
  globSync(pattern, { cwd: ROOT })
    .map((file) => readFileSync(join(ROOT, file), 'utf8'))
    .join('\n');
const found = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map(([, one]) => one);
const [en, cs] = ['en', 'cs'].map((name) => JSON.parse(read(`views/admin/locales/${name}.json`)));
const missing = (keys: string[]) => keys.filter((key) => !(key in en));

/** Those of RFC 6749 (5.2), 6750, 7009, 8628 and 8707, which the library's endpoints may answer. */
const OAUTH_ERRORS = `invalid_request invalid_client invalid_grant unauthorized_client
  unsupported_grant_type invalid_scope invalid_token insufficient_scope unsupported_token_type
  slow_down access_denied expired_token invalid_target`.split(/\s+/);

test('Czech has the keys and placeholders of English, and no text is left in English', () => {
  const gapsOf = (words) =>
    Object.entries(words).map(([key, text]) => [key, text.match(/\{\w*\}/g)?.sort()]);
  assert.deepEqual(gapsOf(cs), gapsOf(en));
  assert.deepEqual(
    Object.keys(en).filter((key) => cs[key] === en[key]),
    ['banner'],
  );
});

test('every key that is asked for exists', () => {
  const code = read('views/admin/**/*.ejs') + read('src/admin/console/**/*.ts');
  const ofChanges = [...PERSON_CHANGES, ...OTHER_CHANGES].flatMap(({ name, fields = [] }) => [
    `change.${name}`,
    `effect.${name}`,
    ...fields.map((field) => `field.${field}`),
  ]);
  const advice = found(read('src/admin/console/presentation/remedies.ts'), /name: '([\w-]+)'/g);
  const asked = found(code, /\bsay\('([^']+)'/g);
  assert.deepEqual(missing([...asked, ...ofChanges, ...advice.map((one) => `advice.${one}`)]), []);
});

test('every way in which a login fails has a cause and a remedy in words', () => {
  const neverAudited = ['not-found', 'too-many'];
  const causes = [
    ...found(read('src/platform/problem.ts'), /^ {2}'?([\w-]+)'?: \d{3},/gm),
    ...found(read('src/login/records/outcome.ts'), /^ {2}\| '([\w-]+)'/gm),
    ...found(/check\?: (.*)/.exec(read('src/platform/problem.ts'))[1], /'([\w-]+)'/g).map(
      (check) => `check-${check}`,
    ),
    ...found(read('src/**/*.ts'), /reportFailure\(\s*\w+,\s*\{ kind: '([\w-]+)'/g),
    ...OAUTH_ERRORS.map((error) => error.replaceAll('_', '-')),
  ].filter((cause) => !neverAudited.includes(cause));
  assert.deepEqual(missing(causes.flatMap((cause) => [`cause.${cause}`, `remedy.${cause}`])), []);
});

test('every event that is recorded has a sentence', () => {
  const code = read('src/{accounts,help-desk,login,notices,stepup}/**/*.ts');
  const events = [
    ...TOLD,
    ...UNTOLD,
    ...found(code, /\b(?:record|auditFailure)\([^;']*'([\w-]+)'[,)]/g),
    ...found(code, /\bevent: '([\w-]+)',\s+actor/g),
    ...found(read('src/stepup/help-references.ts'), /'([a-z]+(?:-[a-z]+)+)' ?[|;]/g),
  ].filter((event) => !['login', 'problem'].includes(event) && !(`cause.${event}` in en));
  assert.deepEqual(missing(events.map((event) => `event.${event}`)), []);
});
