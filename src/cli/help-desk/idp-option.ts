import type { Config } from '../../config/schema.ts';
import { homeKey } from '../../login/home-organisation.ts';
import { sql, type Database } from '../../platform/database.ts';
import { commandLog } from '../storage.ts';

export const IDP_OPTION = [
  '--idp <name>',
  "the user's home organisation: its name in the configuration, or its entity ID",
] as const;

/** The `homeKey` of the organisation that `--idp` names. Reads metadata only if it must. */
export async function homeNamed(config: Config, database: Database, idp: string): Promise<string> {
  const { identityProviders, federations } = config;
  const entry = identityProviders.find(({ name, oidc }) => idp === name || idp === oidc?.issuer);
  if (entry?.oidc) return homeKey({ protocol: 'oidc', id: entry.oidc.issuer });
  if (entry) {
    const id = entry.saml?.entityId ?? (await entityIds(database, [entry], []))[0];
    if (id === undefined)
      throw new Error(`The metadata of ${idp} cannot be read; \`stile check\` says why.`);
    return homeKey({ protocol: 'saml', id });
  }

  // An organisation that has left the federation still has accounts to look after.
  const home = homeKey({ protocol: 'saml', id: idp });
  if (await database.first(sql`SELECT FROM identifiers WHERE home = ${home} LIMIT 1`)) return home;
  if ((await entityIds(database, identityProviders, federations)).includes(idp)) return home;
  const names = identityProviders.map(({ name }) => name).join(', ') || 'none';
  throw new Error(
    `No home organisation is called ${JSON.stringify(idp)}. Give an entity ID, or a name from the configuration (${names}).`,
  );
}

async function entityIds(
  database: Database,
  identityProviders: Config['identityProviders'],
  federations: Config['federations'],
): Promise<string[]> {
  const { openSamlEntities } = await import('../../saml/metadata/trust.ts');
  const { createMetrics } = await import('../../platform/metrics.ts');
  const entities = await openSamlEntities(
    { database, clock: Date.now, log: commandLog(), metrics: createMetrics() },
    { identityProviders, services: [], federations },
  );
  const ids = entities.homes().map(({ id }) => id);
  await entities.stop();
  return ids;
}
