import assert from 'node:assert/strict';
import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { validEntriesOf } from '../../src/config/valid-entries.ts';
import { directory, faultsOf, load, MINIMAL } from './config-file.ts';

const folder = join(directory, 'services.d');
const entry = (name: string) => `name: ${name}\nsaml: { metadata: wiki.xml }\n`;
const inline = (name: string) => `  - { name: ${name}, saml: { metadata: wiki.xml } }\n`;
const INCLUDING = `${MINIMAL}services:\n  - entriesIn: services.d\n`;

function given(files: Record<string, string>) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
}

test('each YAML file is one entry, in the order of their names, in the place of the include', () => {
  given({
    'b.yml': entry('b'),
    'a.yaml': entry('${NAME}'),
    'a.yaml~': entry('backup'),
    '.#a.yaml': entry('lock'),
    'a.xml': '<a/>',
  });
  const yaml = `${MINIMAL}services:\n${inline('first')}  - entriesIn: \${FOLDER}\n${inline('last')}`;
  const { services } = load(yaml, { NAME: 'a', FOLDER: 'services.d' });
  assert.deepEqual(
    services.map(({ name }) => name),
    ['first', 'a', 'b', 'last'],
  );
  assert.equal(services[1].saml.metadata, join(directory, 'wiki.xml'));
});

test('an empty directory gives no entry', () => {
  given({});
  assert.deepEqual(load(INCLUDING).services, []);
});

test('every fault is listed, with the file and the place as they are written', () => {
  given({
    'a.yaml': `${entry('a')}requre: mfa\n`,
    'b.yaml': entry('a'),
    'c.yaml': 'name: c\nname: d\n',
    'd.yaml': '',
    'e.yaml': 'name: e\noidc: { clientId: e, clientSecret: "${UNSET}", redirectUris: [] }',
  });
  assert.deepEqual(faultsOf(INCLUDING + inline('z') + inline('z')), [
    'line 6: services[2].name is "z"; it must differ from services[1].name',
    'services.d/a.yaml, line 3: requre is not a key; did you mean require?',
    'services.d/b.yaml, line 1: name is "a"; it must differ from name in services.d/a.yaml',
    'services.d/d.yaml: name is missing; it must be given',
    'services.d/d.yaml: the entry has neither saml nor oidc; it must have exactly one',
    'services.d/e.yaml, line 2: oidc.clientSecret needs the variable UNSET or UNSET_FILE, but neither has a value',
    'services.d/c.yaml, line 2: this key is given twice',
  ]);
});

test('a file that cannot be read is a fault, and not one entry less', () => {
  given({ 'a.yaml': entry('a') });
  symlinkSync('nowhere', join(folder, 'b.yaml'));
  assert.deepEqual(faultsOf(INCLUDING), [`${join(folder, 'b.yaml')} does not exist`]);
  const { services } = validEntriesOf(join(directory, 'stile.yaml'), {});
  assert.equal(services.length, 1);
});

test('so is an include that names no directory, or has other keys beside it', () => {
  given({});
  const faults = faultsOf(
    `${INCLUDING}    require: mfa\n  - entriesIn: absent\n  - entriesIn: wiki.xml\n  - entriesIn:\n`,
  );
  assert.deepEqual(
    faults.map((fault) => fault.replace(/ \(.*/, '')),
    [
      'line 5: services[0].require cannot stand beside entriesIn',
      'line 6: services[1].entriesIn is "absent"; it must name a directory that can be read',
      'line 7: services[2].entriesIn is "wiki.xml"; it must name a directory that can be read',
      'line 8: services[3].entriesIn is empty; it must name a directory that can be read',
    ],
  );
});
