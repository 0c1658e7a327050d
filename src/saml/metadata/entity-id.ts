import type { Database } from '../../platform/database.ts';
import { messageOf } from '../../platform/problem.ts';
import { copyStore } from './copies.ts';
import { download } from './download.ts';
import type { IdentityProviderEntry } from './settings.ts';
import { originOf, sourcesOf, type Contents, type Source } from './sources.ts';

/** The entity ID of a configured SAML IdP. With a database, a stored copy spares the download. */
export async function entityIdOf(idp: IdentityProviderEntry, database?: Database): Promise<string> {
  const [source] = sourcesOf({ identityProviders: [idp], services: [], federations: [] });
  if (!source) throw new Error(`${idp.name} is not a SAML identity provider`);
  if (source.link.entityId !== undefined) return source.link.entityId;
  try {
    const [entityId = ''] = source.partiesIn(await contentsOf(source, database)).homes.keys();
    return entityId;
  } catch (error) {
    throw new Error(`${source.name}: ${messageOf(error)}`, { cause: error });
  }
}

async function contentsOf(source: Source, database?: Database): Promise<Contents> {
  const origin = originOf(source.link);
  const store = database && !source.ownFile ? copyStore(database, source, origin) : undefined;
  const copy = await store?.find();
  if (store && copy) return { entities: await store.entitiesOf(copy.edition) };
  return (await download(origin)).metadata;
}
