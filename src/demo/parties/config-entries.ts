import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { OidcHome } from './oidc/home.ts';
import type { OidcService } from './oidc/service.ts';
import type { SamlHome } from './saml/home.ts';
import type { SamlService } from './saml/service.ts';

/** A stand-in's entry in Stile's configuration. Its SAML metadata is written into `directory`. */
export function configEntry(
  party: SamlHome | OidcHome | SamlService | OidcService,
  directory: string,
): object {
  const { name, id } = party;
  if ('metadata' in party) {
    const metadata = `${name}-${'scope' in party ? 'home' : 'service'}.xml`;
    writeFileSync(join(directory, metadata), party.metadata);
    return { name, saml: { metadata } };
  }
  if ('scope' in party) {
    return { name, oidc: { issuer: id, clientId: 'stile', clientSecret: party.secret } };
  }
  return {
    name,
    oidc: {
      clientId: id,
      clientSecret: party.secret,
      redirectUris: [party.redirectUri],
      responseTypes: ['code', 'id_token'],
      postLogoutRedirectUris: [party.postLogoutUri],
      backchannelLogoutUri: party.backchannelLogoutUri,
    },
  };
}
