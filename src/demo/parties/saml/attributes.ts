import { all, attributeOf, escaped, tag } from './xml.ts';

export type NamedValues = Record<string, string[]>;

const URIS: Record<string, string> = {
  'subject-id': 'urn:oasis:names:tc:SAML:attribute:subject-id',
  'pairwise-id': 'urn:oasis:names:tc:SAML:attribute:pairwise-id',
  displayName: 'urn:oid:2.16.840.1.113730.3.1.241',
  givenName: 'urn:oid:2.5.4.42',
  sn: 'urn:oid:2.5.4.4',
  mail: 'urn:oid:0.9.2342.19200300.100.1.3',
  mobile: 'urn:oid:0.9.2342.19200300.100.1.41',
  eduPersonPrincipalName: 'urn:oid:1.3.6.1.4.1.5923.1.1.1.6',
  eduPersonEntitlement: 'urn:oid:1.3.6.1.4.1.5923.1.1.1.7',
  eduPersonScopedAffiliation: 'urn:oid:1.3.6.1.4.1.5923.1.1.1.9',
  eduPersonTargetedID: 'urn:oid:1.3.6.1.4.1.5923.1.1.1.10',
  eduPersonAssurance: 'urn:oid:1.3.6.1.4.1.5923.1.1.1.11',
  eduPersonUniqueId: 'urn:oid:1.3.6.1.4.1.5923.1.1.1.13',
  schacHomeOrganization: 'urn:oid:1.3.6.1.4.1.25178.1.2.9',
  voPersonExternalID: 'urn:oid:1.3.6.1.4.1.25178.4.1.5',
  voPersonID: 'urn:oid:1.3.6.1.4.1.25178.4.1.6',
  voPersonExternalAffiliation: 'urn:oid:1.3.6.1.4.1.25178.4.1.11',
};

/** A name that is not among the friendly ones is sent as it is. */
export function attributeStatement(attributes: NamedValues): string | false {
  const elements = Object.entries(attributes)
    .filter(([, values]) => values.length > 0)
    .map(([name, values]) =>
      tag(
        'saml:Attribute',
        { Name: URIS[name] ?? name, NameFormat: 'urn:oasis:names:tc:SAML:2.0:attrname-format:uri' },
        ...values.map((value) => tag('saml:AttributeValue', {}, escaped(value))),
      ),
    );
  return elements.length > 0 && tag('saml:AttributeStatement', {}, ...elements);
}

export function attributesIn(assertion: Element): NamedValues {
  const attributes: NamedValues = {};
  for (const attribute of all(assertion, 'Attribute')) {
    const uri = attributeOf(attribute, 'Name') ?? '';
    const name = Object.keys(URIS).find((friendly) => URIS[friendly] === uri) ?? uri;
    const values = all(attribute, 'AttributeValue').map(({ textContent }) => textContent);
    attributes[name] = [...(attributes[name] ?? []), ...values];
  }
  return attributes;
}
