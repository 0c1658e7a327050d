import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { test } from 'node:test';
import { cruise } from 'dependency-cruiser';
import config from '../../.dependency-cruiser.js';
import { scratchDirectory } from '../support/scratch.ts';

const FORMS = {
  'at once': (path) => `import { name } from '${path}';`,
  'on demand': (path) => `await import('${path}');`,
  'of a type': (path) => `import type { Name } from '${path}';`,
};

/** The rules that a tree with just these imports breaks. */
async function brokenBy(imports: string[][], form = FORMS['at once']) {
  const baseDir = scratchDirectory();
  const write = (file, code) => {
    mkdirSync(dirname(join(baseDir, 'src', file)), { recursive: true });
    writeFileSync(join(baseDir, 'src', file), code);
  };
  for (const [, to] of imports) write(to, 'export {};');
  for (const [from, to] of imports) write(from, form(`./${relative(dirname(from), to)}`));
  const ruleSet = { forbidden: config.forbidden };
  const { output } = await cruise(['src'], { ...config.options, baseDir, ruleSet, validate: true });
  return [...new Set(output.summary.violations.map(({ rule }) => rule.name))];
}

const WRONG_WAYS = [
  ['platform/new.ts', 'accounts/audit/audit.ts'],
  ['accounts/new.ts', 'login/records/levels.ts'],
  ['login/next-step/new.ts', 'stepup/enrolment/gate.ts'],
  ['login/next-step/new.ts', 'login/pipeline/advance.ts'],
  ['login/records/new.ts', 'login/homes/homes.ts'],
  ['saml/sp/new.ts', 'oidc/seconds.ts'],
  ['saml/metadata/reading/new.ts', 'saml/metadata/refresh/feed.ts'],
  ['oidc/client/new.ts', 'saml/xml/read.ts'],
  ['stepup/new.ts', 'config/schema.ts'],
  ['stepup/new.ts', 'app.ts'],
  ['app.ts', 'demo/demo.ts'],
  ['demo/new.ts', 'cli/main.ts'],
];

for (const [from, to] of WRONG_WAYS) {
  test(`the linter refuses an import of ${to} in ${from}, in any form`, async () => {
    for (const form of Object.values(FORMS)) {
      assert.deepEqual(await brokenBy([[from, to]], form), ['imports-run-one-way']);
    }
  });
}

test('imports in the right direction pass', async () => {
  const imports = [
    ['cli/new.ts', 'app.ts'],
    ['app.ts', 'config/schema.ts'],
    ['stepup/new.ts', 'login/pipeline/advance.ts'],
    ['login/pipeline/advance.ts', 'login/records/levels.ts'],
  ];
  assert.deepEqual(await brokenBy(imports), []);
});

for (const [name, form] of Object.entries(FORMS)) {
  test(`the linter finds a cycle of imports ${name}`, async () => {
    const cycle = [
      ['stepup/one.ts', 'stepup/two.ts'],
      ['stepup/two.ts', 'stepup/one.ts'],
    ];
    assert.deepEqual(await brokenBy(cycle, form), ['no-cycle']);
  });
}

test('only the two verifiers may make a home login', async () => {
  const assessing = (file) => brokenBy([[file, 'login/homes/assess-home-login.ts']]);
  for (const file of ['saml/sp/new.ts', 'oidc/client/new.ts']) {
    assert.deepEqual(await assessing(file), []);
  }
  for (const file of ['saml/idp/new.ts', 'oidc/provider/new.ts', 'stepup/account/new.ts']) {
    assert.deepEqual(await assessing(file), ['only-verifiers-make-a-home-login']);
  }
});

test('a new folder must be given its layer', async () => {
  for (const file of ['extras/new.ts', 'login/new.ts']) {
    assert.deepEqual(await brokenBy([[file, 'platform/clock.ts']]), ['every-part-has-a-layer']);
  }
});
