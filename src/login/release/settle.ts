import { claimName, holderOfName } from '../../accounts/at-services/names-at-services.ts';
import type { Queries } from '../../platform/database.ts';
import type { Attributes } from '../records/attributes.ts';
import type { DirectoryAnswer, DirectoryPolicy } from '../records/directory.ts';
import type { HomeOrganisation } from '../records/home-organisation.ts';
import type { Service } from '../records/login-request.ts';
import type { Release } from '../records/release.ts';
import { releaseOf } from './release.ts';

export interface ReleaseParts {
  /** None for `stile explain` before the first start, when nobody holds a name. */
  database: Queries | undefined;
  /** Stile's own. */
  scope: string;
  directory?: { policy: Pick<DirectoryPolicy, 'owns'> };
}

export interface Occasion {
  service: Service;
  home: HomeOrganisation;
  /** None for someone who has no account yet. */
  accountId: string | undefined;
  fromHome: Attributes;
  directory: DirectoryAnswer | undefined;
}

/** The release, less the names that another account holds at the service. Stores nothing. */
export async function settleRelease(
  { database, scope, directory: source }: ReleaseParts,
  { service, home, accountId, fromHome, directory }: Occasion,
): Promise<Release> {
  const fromDirectory = directory?.kind === 'known' ? directory.attributes : undefined;
  const owns = source?.policy.owns;
  const release = releaseOf({ service, home, fromHome, fromDirectory, owns, scope });

  async function otherHolder(name: string | undefined): Promise<string | undefined> {
    if (!database || name === undefined) return undefined;
    const holder = await holderOfName(database, service, name, scope);
    if (!holder || holder.accountId === accountId) return undefined;
    return holder.accountId === null ? 'a deleted account' : `${holder.accountId}@${scope}`;
  }

  async function isOwn(name: string | undefined): Promise<boolean> {
    if (!database || name === undefined || accountId === undefined) return false;
    return (await holderOfName(database, service, name, scope))?.accountId === accountId;
  }

  // The directory may know better, so an outage bars nobody and gives nobody a new name.
  if (directory?.kind === 'failed') {
    const owned = await Promise.all(keyNames(release, service).map(isOwn));
    if (release.bar || owned.includes(false)) return { ...release, needsDirectory: true };
  }

  const holder = await otherHolder(release.subject);
  if (holder !== undefined) {
    const reason = `this value of ${service.subject} belongs to ${holder}; stile user free-subject frees it`;
    return { ...release, bar: release.bar ?? { kind: 'subject-taken', reason } };
  }
  return (await otherHolder(release.username)) ? { ...release, username: undefined } : release;
}

/** What the service keys its accounts on, beside Stile's identifiers. Undefined where there is no value. */
function keyNames({ subject, username }: Release, service: Service): (string | undefined)[] {
  const getsUsername = service.protocol === 'oidc' && service.release.includes('uid');
  return [...(service.subject === undefined ? [] : [subject]), ...(getsUsername ? [username] : [])];
}

/** Makes the release's names the account's own. False if another account has just taken one. */
export async function claimNames(
  queries: Queries,
  service: Service,
  accountId: string,
  { subject, username }: Release,
): Promise<boolean> {
  for (const name of new Set([subject, username])) {
    if (name !== undefined && !(await claimName(queries, service, name, accountId))) return false;
  }
  return true;
}
