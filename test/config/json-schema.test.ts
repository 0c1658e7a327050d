import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { parse } from 'yaml';
import { z } from 'zod';
import { STARTER } from '../../src/config/starter.ts';
import { MINIMAL } from './config-file.ts';
import { jsonSchema, SCHEMA_FILE } from './json-schema.ts';
import { PAGE } from './reference.ts';

const published = readFileSync(SCHEMA_FILE, 'utf8');
const editor = z.fromJSONSchema(JSON.parse(published));
const complaints = (yaml: string) => editor.safeParse(parse(yaml)).error?.issues ?? [];
const service = (more: string) =>
  `${MINIMAL}services: [{ name: a, saml: { metadata: a.xml }, ${more} }]`;

test('the JSON Schema is in step with the schema', async () => {
  assert.ok(published === (await jsonSchema()), 'Run `npm run docs:config`.');
});

test('the starter file points to it', () => {
  const [, address] = /^# yaml-language-server: \$schema=(\S+)\n/.exec(STARTER);
  assert.equal(readFileSync(new URL(address), 'utf8'), published);
});

test('it accepts the starter, the example, variables, includes and digits as text', () => {
  const accepted = [
    STARTER,
    STARTER.replace(/^#(?= {2})/gm, ''),
    /```yaml\n(.*?)```/s.exec(readFileSync(PAGE, 'utf8'))[1],
    service('require: "${LEVEL}", pairwise: "${PAIRWISE}"'),
    service('displayName: 1984'),
    `${MINIMAL}services: [{ entriesIn: services.d }]`,
  ];
  for (const yaml of accepted) assert.deepEqual(complaints(yaml), [], yaml);
});

test('it marks a wrong key, a wrong choice, a wrong shape and a missing key', () => {
  const refused = [
    service('requre: mfa'),
    service('require: strong'),
    service('release: mail'),
    'scope: example.org',
  ];
  for (const yaml of refused) assert.notDeepEqual(complaints(yaml), [], yaml);
});
