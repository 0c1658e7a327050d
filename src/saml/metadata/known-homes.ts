import type { Database } from '../../platform/database.ts';
import { messageOf } from '../../platform/problem.ts';
import { copyStore } from './refresh/copies.ts';
import { createDirectory } from './refresh/directory.ts';
import { download } from './refresh/download.ts';
import { hasExpired } from './reading/edition.ts';
import type { SamlEntities, SamlHome } from './entities.ts';
import { noParties, type Parties } from './parties/parties.ts';
import type { IdentityProviderEntry, ServiceEntry, TrustSettings } from './parties/settings.ts';
import { originOf, sourcesOf, type Source } from './refresh/sources.ts';

/** For commands: the entity ID of a configured SAML IdP, even if its metadata has expired. */
export async function entityIdOf(idp: IdentityProviderEntry, database?: Database): Promise<string> {
  const [source] = sourcesOf({ identityProviders: [idp], services: [], federations: [] });
  if (!source) throw new Error(`${idp.name} is not a SAML identity provider`);
  const [entityId = ''] = source.link.entityId
    ? [source.link.entityId]
    : (await partiesOf(source, database)).homes.keys();
  return entityId;
}

/** The same for a configured SAML service. */
export async function serviceIdOf(service: ServiceEntry, database?: Database): Promise<string> {
  const [source] = sourcesOf({ identityProviders: [], services: [service], federations: [] });
  if (!source) throw new Error(`${service.name} is not a SAML service`);
  if (source.link.entityId) return source.link.entityId;
  const [entityId = ''] = (await partiesOf(source, database)).services.keys();
  return entityId;
}

/** For commands: the SAML IdPs that a server would know now. A source that fails adds none. */
export async function homesOf(
  settings: Omit<TrustSettings, 'services'>,
  database?: Database,
): Promise<readonly SamlHome[]> {
  return (await knownEntities({ ...settings, services: [] }, database)).entities.homes();
}

/** For commands: all that a server would know now, and why a source adds nothing. Stores nothing. */
export async function knownEntities(
  settings: TrustSettings,
  database?: Database,
): Promise<{ entities: SamlEntities; faults: string[] }> {
  const faults: string[] = [];
  const holdings = sourcesOf(settings).map(async (source) => {
    const parties = await partiesOf(source, database).catch((error: unknown) => {
      faults.push(messageOf(error));
      return noParties();
    });
    return { source, state: { parties } };
  });
  return { entities: createDirectory(await Promise.all(holdings), Date.now), faults };
}

/** A stored copy spares the download. One that has expired serves only if the download fails. */
async function partiesOf(source: Source, database: Database | undefined): Promise<Parties> {
  try {
    const origin = originOf(source.link);
    const store = database && !source.ownFile ? copyStore(database, source, origin) : undefined;
    const copy = await store?.find();
    if (!store || !copy) return source.partiesIn((await download(origin)).metadata);
    const fresh = hasExpired(copy.edition, Date.now())
      ? await download(origin).catch(() => undefined)
      : undefined;
    return source.partiesIn(fresh?.metadata ?? { entities: await store.entitiesOf(copy.edition) });
  } catch (error) {
    throw new Error(`${source.name}: ${messageOf(error)}`, { cause: error });
  }
}
