const SAML = 'urn:oasis:names:tc:SAML:2.0';

/** The prefixes that Stile writes. In reading, they stand for the namespace, whatever its prefix. */
export const NAMESPACES = {
  saml: `${SAML}:assertion`,
  samlp: `${SAML}:protocol`,
  md: `${SAML}:metadata`,
  mdui: 'urn:oasis:names:tc:SAML:metadata:ui',
  mdattr: 'urn:oasis:names:tc:SAML:metadata:attribute',
  mdrpi: 'urn:oasis:names:tc:SAML:metadata:rpi',
  shibmd: 'urn:mace:shibboleth:metadata:1.0',
  ds: 'http://www.w3.org/2000/09/xmldsig#',
  ec: 'http://www.w3.org/2001/10/xml-exc-c14n#',
  xenc: 'http://www.w3.org/2001/04/xmlenc#',
  xenc11: 'http://www.w3.org/2009/xmlenc11#',
} as const;

export type Name = `${keyof typeof NAMESPACES}:${string}`;

const BY_PREFIX = new Map<string, string>(Object.entries(NAMESPACES));

export function splitName(name: Name): { prefix: string; namespace: string; localName: string } {
  const colon = name.indexOf(':');
  const prefix = name.slice(0, colon);
  return { prefix, namespace: BY_PREFIX.get(prefix) ?? '', localName: name.slice(colon + 1) };
}

export const BINDING = {
  redirect: `${SAML}:bindings:HTTP-Redirect`,
  post: `${SAML}:bindings:HTTP-POST`,
} as const;

export const NAME_ID = {
  persistent: `${SAML}:nameid-format:persistent`,
  transient: `${SAML}:nameid-format:transient`,
  email: 'urn:oasis:names:tc:SAML:1.1:nameid-format:emailAddress',
  unspecified: 'urn:oasis:names:tc:SAML:1.1:nameid-format:unspecified',
} as const;

export const BEARER = `${SAML}:cm:bearer`;
export const URI_NAME_FORMAT = `${SAML}:attrname-format:uri`;
export const BASIC_NAME_FORMAT = `${SAML}:attrname-format:basic`;
export const STATUS_PREFIX = `${SAML}:status:`;
