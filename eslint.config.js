import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const core = ['login', 'accounts', 'platform'];
const protocols = ['saml', 'oidc', 'stepup'];

/** What each folder may import. See docs/architecture.md. */
const mayImport = {
  cli: ['demo', 'app', 'config', ...protocols, ...core],
  demo: ['app', 'config', ...protocols, ...core],
  app: ['config', ...protocols, ...core],
  config: core,
  saml: core,
  oidc: core,
  stepup: core,
  login: ['accounts', 'platform'],
  accounts: ['platform'],
  platform: [],
};

const verifiersOnly = {
  regex: '/assess-home-login\\.ts$',
  message: 'Only saml/sp and oidc/client may make a home login.',
};

function importsOf(folder, files, ...alsoForbidden) {
  const forbidden = Object.keys(mayImport).filter(
    (other) => other !== folder && !mayImport[folder].includes(other),
  );
  const wrongWay = {
    regex: `^(\\.\\./)+(${forbidden.join('|')})(/|\\.ts$)|^\\./(cli|demo)/`,
    message: `${folder} may import only: ${mayImport[folder].join(', ') || 'libraries'}.`,
  };
  const patterns = [wrongWay, ...alsoForbidden];
  return {
    files,
    rules: {
      'no-restricted-imports': ['error', { patterns }],
      'no-restricted-syntax': ['error', ...patterns.map(onDemand)],
    },
  };
}

/** The same ban for `import()`, which no-restricted-imports does not look at. */
function onDemand({ regex, message }) {
  return { selector: `ImportExpression[source.value=${new RegExp(regex)}]`, message };
}

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['views/**/*.js'], languageOptions: { globals: globals.browser } },
  { files: ['test/**/*.ts', 'bench/**/*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/consistent-type-assertions': ['error', { assertionStyle: 'never' }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': 'error',
    },
  },
  Object.keys(mayImport).map((folder) =>
    importsOf(folder, [`src/${folder}/**/*.ts`, `src/${folder}.ts`], verifiersOnly),
  ),
  importsOf('saml', ['src/saml/sp/**/*.ts']),
  importsOf('oidc', ['src/oidc/client/**/*.ts']),
);
