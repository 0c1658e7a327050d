// The installation that a release's data was made in. make.ts runs this file with the release's
// code, and the tests run it with today's, so it must not change in what it says.
import { mock } from 'node:test';
import { runStile } from '../support/cli.ts';

export const MFA = 'https://refeds.org/profile/mfa';
export const PHISHING_RESISTANT = 'https://refeds.org/profile/mfa/phr';
export const PERSISTENT = 'urn:oasis:names:tc:SAML:2.0:nameid-format:persistent';

const EMPLOYEE_NUMBER = 'urn:oid:2.16.840.1.113730.3.1.3';

export const WORLD = {
  config: {
    phishingResistant: true,
    entityIds: { idp: 'https://stile.example/idp', sp: 'https://stile.example/sp' },
  },
  homes: {
    oidc: { scopes: ['oidc.example'] },
    'named-saml': { protocol: 'saml', identifyBy: EMPLOYEE_NUMBER },
    'named-oidc': { protocol: 'oidc', identifyBy: 'oid' },
  },
  services: { saml: null, oidc: null },
};

const ASSURANCE = ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium'];
const ENTITLEMENTS = ['urn:example:group:lab', 'urn:example:group:choir'];
const only = (attributes) => ({
  attributes: { 'subject-id': [], eduPersonPrincipalName: [], ...attributes },
});

/** By username. Whoever is not listed is an ordinary person of the SAML home. */
export const PEOPLE = {
  app: {
    displayName: 'Žofie "Z" O\'Neill <&>',
    attributes: {
      eduPersonEntitlement: ENTITLEMENTS,
      eduPersonAssurance: ASSURANCE,
      schacHomeOrganization: ['saml.example'],
    },
  },
  passkey: {
    home: 'oidc',
    claims: {
      eduperson_entitlement: ENTITLEMENTS,
      eduperson_assurance: ASSURANCE,
      eduperson_scoped_affiliation: ['staff@oidc.example'],
      schac_home_organization: 'oidc.example',
    },
  },
  'subject-id': only({ 'subject-id': ['A1b2@saml.example'] }),
  'pairwise-id': only({ 'pairwise-id': ['C3d4@saml.example'] }),
  'unique-id': only({ eduPersonUniqueId: ['E5f6@saml.example'] }),
  eppn: only({ eduPersonPrincipalName: ['Novak@saml.example'] }),
  'eppn-beyond-ascii': only({ eduPersonPrincipalName: ['Šárka@saml.example'] }),
  persistent: { ...only({}), nameId: 'Opaque+Value/1=' },
  'targeted-id': only({ eduPersonTargetedID: ['Opaque+Value/2='] }),
  'qualified-targeted-id': only({
    eduPersonTargetedID: ['https://idp.example!https://stile.example/sp!Opaque+Value/3='],
  }),
  'Sub-1': { home: 'oidc' },
  'named-saml': { home: 'named-saml', attributes: { [EMPLOYEE_NUMBER]: ['E-1001'] } },
  'named-oidc': { home: 'named-oidc', claims: { oid: 'O-2002' } },
  'expected-oidc': { home: 'oidc' },
  'at-oidc-home': { home: 'oidc' },
};

/** Lets the homes know these people, and gives a new browser for any of them. */
export function browsersIn(world) {
  world.homes.saml.behaviour.beforeSigning = (xml) => {
    const { nameId } = PEOPLE.persistent;
    if (!xml.includes('>persistent@saml.example<')) return xml;
    return xml.replace(/<saml:NameID .*?>.*?</, `<saml:NameID Format="${PERSISTENT}">${nameId}<`);
  };
  return (username: string) => {
    const { home = 'saml', ...traits } = PEOPLE[username] ?? {};
    return world.browser(world.person(world.homes[home], { username, ...traits }));
  };
}

/** Stops `Date` too, by which oidc-provider and jose judge a token's age. */
export function stopTimeAt(now: number) {
  mock.timers.enable({ apis: ['Date'], now });
}

/** Runs a command at the world's time, and gives what it printed. */
export async function stile(world, ...args: string[]) {
  const NODE_OPTIONS = `--import=data:text/javascript,Date.now=()=>${world.clock()}`;
  const { status, stdout, stderr } = await runStile(['--config', world.configFile, ...args], {
    env: { ...world.env, NODE_OPTIONS },
  });
  if (status !== 0) throw new Error(`stile ${args.join(' ')}: ${stderr}`);
  return stdout;
}

/** The ports of this run, which home organisations' names and waiting logins hold. */
export function portsOf(world): Record<string, string> {
  const urls = [
    ['stile', world.baseUrl],
    ...Object.keys(world.homes).map((name) => [name, world.homes[name].url]),
  ];
  return Object.fromEntries(urls.map(([name, url]) => [name, new URL(url).port]));
}
