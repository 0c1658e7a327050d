export interface IdpAddresses {
  entityId: string;
  singleSignOn: string;
  singleLogout: string;
}

export function idpAddresses(baseUrl: string, entityId?: string): IdpAddresses {
  return {
    entityId: entityId ?? `${baseUrl}/saml/idp/metadata`,
    singleSignOn: `${baseUrl}/saml/idp/sso`,
    singleLogout: `${baseUrl}/saml/idp/slo`,
  };
}
