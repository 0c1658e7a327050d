export interface SpAddresses {
  entityId: string;
  consumer: string;
}

export function spAddresses(baseUrl: string, entityId?: string): SpAddresses {
  return {
    entityId: entityId ?? `${baseUrl}/saml/sp/metadata`,
    consumer: `${baseUrl}/saml/sp/acs`,
  };
}
