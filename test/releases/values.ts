// What services get from a configuration that release 0.1.0 could read. Runs on that release too.
import { all, attributeOf, parseXml } from '../../src/demo/parties/saml/xml.ts';
import { writeAggregate } from '../support/aggregate.ts';
import { inCategories } from '../support/entities.ts';
import { startWorld } from '../support/world.ts';

const release = `displayName givenName sn mail voPersonExternalID voPersonExternalAffiliation
  schacHomeOrganization eduPersonEntitlement eduPersonAssurance`.split(/\s+/);
const CATEGORIES = {
  research: 'http://refeds.org/category/research-and-scholarship',
  personalized: 'https://refeds.org/category/personalized',
  pseudonymous: 'https://refeds.org/category/pseudonymous',
  anonymous: 'https://refeds.org/category/anonymous',
};
const ENTITLEMENTS = ['urn:example:group:a#x', ' spaced '];
const ASSURANCE = ['https://refeds.org/assurance/IAP/low', 'https://refeds.org/profile/mfa'];
const ADA = {
  username: 'ada',
  attributes: {
    mail: ['ada@saml.example', 'Ada@elsewhere.example'],
    eduPersonScopedAffiliation: ['staff@saml.example', 'staff@elsewhere.example'],
    voPersonExternalAffiliation: ['alum@saml.example'],
    schacHomeOrganization: ['saml.example'],
    eduPersonEntitlement: ENTITLEMENTS,
    eduPersonAssurance: ASSURANCE,
    FirstName: ['Not the usual name'],
  },
  claims: {
    eduperson_principal_name: 'ada@oidc.example',
    eduperson_scoped_affiliation: ['staff@oidc.example', 'staff@elsewhere.example'],
    schac_home_organization: 'oidc.example',
    eduperson_entitlement: ENTITLEMENTS,
    eduperson_assurance: ASSURANCE,
  },
};
const FORMAT = 'urn:oasis:names:tc:SAML:1.1:nameid-format:emailAddress';
const ASKS = {
  saml: [{}, { nameIdFormat: FORMAT }],
  oidc: [{ scope: 'openid profile email' }, { scope: 'openid eduperson_entitlement' }],
};
const OF_THE_MOMENT = ['iss', 'aud', 'iat', 'exp', 'auth_time', 'nonce', 'sid', 'at_hash'];

/** By home, service and request: the values under each name. */
export async function valuesReceived() {
  const member = (category) => ({
    protocol: 'saml',
    standIn: { listed: false, editMetadata: (xml) => inCategory(xml, category) },
  });
  const world = await startWorld({
    homes: { oidc: { scopes: ['oidc.example'] } },
    services: {
      'rich-saml': { protocol: 'saml', release },
      'rich-oidc': { protocol: 'oidc', release },
      'pairwise-saml': { protocol: 'saml', pairwise: true },
      'pairwise-oidc': { protocol: 'oidc', pairwise: true },
      ...Object.fromEntries(Object.entries(CATEGORIES).map(([name, uri]) => [name, member(uri)])),
    },
  });
  try {
    const members = Object.keys(CATEGORIES).map((name) => world.services[name].metadata);
    await world.restart({ federations: [{ ...(await writeAggregate(members)), services: 'all' }] });
    const got = {};
    for (const home of Object.values(world.homes)) {
      const person = world.person(home, ADA);
      const browser = world.browser(person);
      for (const service of Object.values(world.services)) {
        const asks = ASKS[service.protocol].slice(0, service.name.startsWith('rich') ? 2 : 1);
        for (const [index, ask] of asks.entries()) {
          const { received } = await browser.logIn(service, { ...ask, hints: [home.id] });
          const values = service.protocol === 'saml' ? inAssertion(received) : inClaims(received);
          got[`${home.name} to ${service.name}, request ${index + 1}`] = JSON.parse(
            JSON.stringify(values)
              .replaceAll(await world.accountId(person), 'ACCOUNT')
              .replace(/\b[0-9a-f]{40}@/g, 'PAIRWISE@'),
          );
        }
      }
    }
    return got;
  } finally {
    await world.close();
  }
}

export function inCategory(metadata: string, category: string) {
  const namespaces = `xmlns="urn:oasis:names:tc:SAML:2.0:metadata"
    xmlns:mdattr="urn:oasis:names:tc:SAML:metadata:attribute" xmlns:saml="urn:oasis:names:tc:SAML:2.0:assertion"`;
  const extensions = inCategories(category).replace('<Extensions', `$& ${namespaces}`);
  return metadata.replace(/<md:EntityDescriptor\b[^>]*>/, (start) => start + extensions);
}

function inAssertion({ assertion, nameId }) {
  const attributes = all(parseXml(assertion), 'Attribute').map((attribute) => [
    ['FriendlyName', 'Name', 'NameFormat'].map((key) => attributeOf(attribute, key)).join(' '),
    all(attribute, 'AttributeValue').map(({ textContent }) => textContent),
  ]);
  return { [nameId.format]: nameId.value, ...Object.fromEntries(attributes) };
}

function inClaims({ claims, userinfo }) {
  const entries = Object.entries({ id_token: claims, userinfo }).flatMap(([place, said]) =>
    Object.entries(said)
      .filter(([name]) => !OF_THE_MOMENT.includes(name))
      .map(([name, value]) => [`${place} ${name}`, value]),
  );
  return Object.fromEntries(entries);
}
