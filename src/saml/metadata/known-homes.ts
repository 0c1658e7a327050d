import type { Database } from '../../platform/database.ts';
import { messageOf } from '../../platform/problem.ts';
import { copyStore } from './copies.ts';
import { createDirectory } from './directory.ts';
import { download } from './download.ts';
import type { SamlHome } from './entities.ts';
import { noParties, type Parties } from './parties.ts';
import type { IdentityProviderEntry, TrustSettings } from './settings.ts';
import { originOf, sourcesOf, type Source } from './sources.ts';

/** For commands: the entity ID of a configured SAML IdP, even if its metadata has expired. */
export async function entityIdOf(idp: IdentityProviderEntry, database?: Database): Promise<string> {
  const [source] = sourcesOf({ identityProviders: [idp], services: [], federations: [] });
  if (!source) throw new Error(`${idp.name} is not a SAML identity provider`);
  const [entityId = ''] = source.link.entityId
    ? [source.link.entityId]
    : (await partiesOf(source, database)).homes.keys();
  return entityId;
}

/** For commands: the SAML IdPs that a server would know now. A source that fails adds none. */
export async function homesOf(
  settings: Omit<TrustSettings, 'services'>,
  database?: Database,
): Promise<readonly SamlHome[]> {
  const holdings = sourcesOf({ ...settings, services: [] }).map(async (source) => ({
    source,
    state: { parties: await partiesOf(source, database).catch(noParties) },
  }));
  return createDirectory(await Promise.all(holdings), Date.now).homes();
}

/** A stored copy spares the download. */
async function partiesOf(source: Source, database: Database | undefined): Promise<Parties> {
  try {
    const origin = originOf(source.link);
    const store = database && !source.ownFile ? copyStore(database, source, origin) : undefined;
    const copy = await store?.find();
    if (store && copy) return source.partiesIn({ entities: await store.entitiesOf(copy.edition) });
    return source.partiesIn((await download(origin)).metadata);
  } catch (error) {
    throw new Error(`${source.name}: ${messageOf(error)}`, { cause: error });
  }
}
