import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ESLint } from 'eslint';

const ROOT = join(import.meta.dirname, '../..');

// These rules need no types, and loading those would take most of a minute.
const eslint = new ESLint({
  cwd: ROOT,
  overrideConfig: { languageOptions: { parserOptions: { projectService: false } } },
  ruleFilter: ({ ruleId }) => ruleId.startsWith('no-restricted-'),
});

async function complaintsAbout(file: string, code: string) {
  const [{ messages }] = await eslint.lintText(code, { filePath: join(ROOT, 'src', file) });
  return messages.map(({ message }) => message).join('\n');
}

const importing = (path: string) => `import { name } from '${path}';`;

const WRONG_WAYS = [
  ['platform/new.ts', '../accounts/audit.ts'],
  ['accounts/new.ts', '../login/levels.ts'],
  ['login/next-step/new.ts', '../../stepup/gate.ts'],
  ['saml/sp/new.ts', '../../oidc/seconds.ts'],
  ['oidc/client/new.ts', '../../saml/xml/read.ts'],
  ['stepup/new.ts', '../config/schema.ts'],
  ['stepup/new.ts', '../app.ts'],
  ['app.ts', './demo/demo.ts'],
  ['demo/new.ts', '../cli/main.ts'],
];

for (const [file, path] of WRONG_WAYS) {
  test(`the linter refuses an import of ${path} in ${file}, at once or on demand`, async () => {
    assert.match(await complaintsAbout(file, importing(path)), /may import only/);
    assert.match(await complaintsAbout(file, `await import('${path}');`), /may import only/);
  });
}

test('imports in the right direction pass', async () => {
  assert.equal(await complaintsAbout('stepup/new.ts', importing('../login/levels.ts')), '');
  assert.equal(await complaintsAbout('app.ts', importing('./config/schema.ts')), '');
  assert.equal(await complaintsAbout('cli/new.ts', `await import('../app.ts');`), '');
});

test('only the two verifiers may make a home login', async () => {
  const assessing = importing('../../login/homes/assess-home-login.ts');
  for (const file of ['saml/sp/new.ts', 'oidc/client/new.ts']) {
    assert.equal(await complaintsAbout(file, assessing), '');
  }
  for (const file of ['saml/idp/new.ts', 'oidc/provider/new.ts', 'stepup/account/new.ts']) {
    assert.match(await complaintsAbout(file, assessing), /may make a home login/);
  }
});

test('no folder of src is without a rule', async () => {
  for (const folder of readdirSync(join(ROOT, 'src'))) {
    const file = join(ROOT, 'src', folder, folder.endsWith('.ts') ? '' : 'new.ts');
    const { rules } = await eslint.calculateConfigForFile(file);
    assert.ok(rules['no-restricted-imports'], folder);
  }
});
