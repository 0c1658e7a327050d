/**
 * The parts of each folder, from the top down. A part imports only from the rows below its own.
 * See docs/architecture.md.
 */
const LAYERS = {
  src: [
    'cli',
    'demo',
    'app',
    'config',
    'admin',
    'saml oidc stepup directory help-desk',
    'login',
    'notices',
    'accounts',
    'platform',
  ],
  'src/login': [
    'discovery',
    'pipeline',
    'next-step sessions',
    'policy',
    'homes release',
    'records',
  ],
  'src/saml': ['sfo', 'idp sp', 'metadata', 'xml'],
  'src/saml/metadata': ['refresh', 'parties', 'reading'],
  'src/oidc': ['provider client'],
  'src/admin': ['api console'],
};

const pathOf = (folder, parts) => `^${folder}/(${parts.join('|')})(/|\\.ts$)`;

function oneWayRules(folder, layers) {
  const rows = layers.map((row) => row.split(' '));
  return rows.flatMap((row, level) =>
    row.flatMap((part) => {
      const notBelow = rows.slice(0, level + 1).flat();
      const barred = notBelow.filter((other) => other !== part);
      if (barred.length === 0) return [];
      return {
        name: 'imports-run-one-way',
        from: { path: pathOf(folder, [part]) },
        to: { path: pathOf(folder, barred) },
      };
    }),
  );
}

const rules = [
  { name: 'no-cycle', from: {}, to: { circular: true } },
  ...Object.entries(LAYERS).flatMap(([folder, layers]) => oneWayRules(folder, layers)),
  ...['src', 'src/login', 'src/saml', 'src/admin'].map((folder) => ({
    name: 'every-part-has-a-layer',
    from: { path: `^${folder}/`, pathNot: pathOf(folder, LAYERS[folder].join(' ').split(' ')) },
    to: {},
  })),
  {
    name: 'only-verifiers-make-a-home-login',
    from: { pathNot: '^src/(saml/sp|oidc/client)/' },
    to: { path: '/assess-home-login\\.ts$' },
  },
];

export default {
  forbidden: rules.map((rule) => ({ ...rule, severity: 'error' })),
  // Imports of types count too.
  options: { tsPreCompilationDeps: true, includeOnly: '^src/' },
};
