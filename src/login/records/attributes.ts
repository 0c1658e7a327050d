/** Values by Stile's own name for each attribute. The phone number is not among them. */
export type Attributes = Partial<Record<string, string[]>>;

/** How an attribute travels, from a home and to a service, in both protocols. */
export interface AttributeDefinition {
  name: string;
  saml: string;
  claim: string;
  /** Another claim, and scope, for the same values. */
  secondClaim?: string;
  /** The OIDC scopes that ask for the claim. */
  scopes: string[];
  /** As a claim it is a string, not a list. */
  single?: boolean;
  /** One of Stile's own identifiers, which no home or directory can set. */
  issuedByStile?: boolean;
}

export const EDU_PERSON = 'urn:oid:1.3.6.1.4.1.5923.1.1.1';
export const VO_PERSON = 'urn:oid:1.3.6.1.4.1.25178.4.1';
const COSINE = 'urn:oid:0.9.2342.19200300.100.1';
const INET_ORG_PERSON = 'urn:oid:2.16.840.1.113730.3.1';

const basic = (name: string, saml: string, claim: string, scope: string): AttributeDefinition => ({
  name,
  saml,
  claim,
  scopes: [scope, 'aarc'],
  single: true,
});

/** Research communities ask for each of their claims by a scope of the same name. */
const community = (name: string, saml: string, claim: string): AttributeDefinition => ({
  name,
  saml,
  claim,
  scopes: ['profile', 'aarc', claim],
});

export const BUILT_IN: AttributeDefinition[] = [
  basic('displayName', `${INET_ORG_PERSON}.241`, 'name', 'profile'),
  basic('givenName', 'urn:oid:2.5.4.42', 'given_name', 'profile'),
  basic('sn', 'urn:oid:2.5.4.4', 'family_name', 'profile'),
  basic('mail', `${COSINE}.3`, 'email', 'email'),
  basic('uid', `${COSINE}.1`, 'uid', 'profile'),
  basic('preferredLanguage', `${INET_ORG_PERSON}.39`, 'locale', 'profile'),
  community('voPersonExternalID', `${VO_PERSON}.5`, 'voperson_external_id'),
  community('voPersonExternalAffiliation', `${VO_PERSON}.11`, 'voperson_external_affiliation'),
  community('eduPersonScopedAffiliation', `${EDU_PERSON}.9`, 'eduperson_scoped_affiliation'),
  {
    ...community(
      'schacHomeOrganization',
      'urn:oid:1.3.6.1.4.1.25178.1.2.9',
      'schac_home_organization',
    ),
    single: true,
  },
  {
    ...community('eduPersonEntitlement', `${EDU_PERSON}.7`, 'eduperson_entitlement'),
    secondClaim: 'entitlements',
  },
  community('eduPersonAssurance', `${EDU_PERSON}.11`, 'eduperson_assurance'),
  community('isMemberOf', 'urn:oid:1.3.6.1.4.1.5923.1.5.1.1', 'groups'),
  { ...community('eduPersonOrcid', `${EDU_PERSON}.16`, 'orcid'), single: true },
  community('sshPublicKey', 'urn:oid:1.3.6.1.4.1.24552.500.1.1.1.13', 'ssh_public_key'),
  {
    ...community('eduPersonUniqueId', `${EDU_PERSON}.13`, 'eduperson_unique_id'),
    single: true,
    issuedByStile: true,
  },
  {
    ...community('eduPersonTargetedID', `${EDU_PERSON}.10`, 'eduperson_targeted_id'),
    issuedByStile: true,
  },
];

export const ATTRIBUTE_NAMES = BUILT_IN.map(({ name }) => name);

/** `['true']` if whoever gave `mail` says that it is verified. It goes with `mail`, never alone. */
export const MAIL_VERIFIED = 'mailVerified';

/** What a configured service gets unless its `release` says otherwise. */
export const NAME_AND_EMAIL = ['displayName', 'givenName', 'sn', 'mail'];

/** An attribute that the operator adds. */
export interface CustomAttribute {
  name: string;
  saml?: string;
  claim?: string;
  single?: boolean;
}

/** The built-in attributes, and those that the operator adds. */
export function attributeTable(custom: CustomAttribute[] = []): AttributeDefinition[] {
  return [...BUILT_IN, ...custom.map(defined)];
}

export function defined({
  name,
  saml = name,
  claim = name,
  single,
}: CustomAttribute): AttributeDefinition {
  return { name, saml, claim, single, scopes: ['profile'] };
}

/** The names that a home or the directory can give values for. */
export function settableNames(custom?: CustomAttribute[]): string[] {
  return attributeTable(custom)
    .filter(({ issuedByStile }) => !issuedByStile)
    .map(({ name }) => name);
}
