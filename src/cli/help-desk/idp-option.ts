import type { Config } from '../../config/schema.ts';
import { homeKey } from '../../login/records/home-organisation.ts';
import { sql, type Database } from '../../platform/database.ts';

export const IDP_OPTION = [
  '--idp <name>',
  "the user's home organisation: its name in the configuration, or its entity ID",
] as const;

/** The `homeKey` of the organisation that `--idp` names. Reads metadata only if it must. */
export async function homeNamed(config: Config, database: Database, idp: string): Promise<string> {
  const { identityProviders } = config;
  const entry = identityProviders.find(({ name, oidc }) => idp === name || idp === oidc?.issuer);
  if (entry?.oidc) return homeKey({ protocol: 'oidc', id: entry.oidc.issuer });

  const { entityIdOf, homesOf } = await import('../../saml/metadata/known-homes.ts');
  if (entry) return homeKey({ protocol: 'saml', id: await entityIdOf(entry, database) });

  // An organisation that has left the federation still has accounts to look after.
  const home = homeKey({ protocol: 'saml', id: idp });
  if (await database.first(sql`SELECT FROM identifiers WHERE home = ${home} LIMIT 1`)) return home;
  if ((await homesOf(config, database)).some(({ id }) => id === idp)) return home;

  const names = identityProviders.map(({ name }) => name).join(', ') || 'none';
  throw new Error(
    `No home organisation is called ${JSON.stringify(idp)}. Give an entity ID, or a name from the configuration (${names}).`,
  );
}
