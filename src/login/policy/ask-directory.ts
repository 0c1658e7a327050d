import { Problem } from '../../platform/problem.ts';
import { homeOfPerson } from '../homes/caller-home.ts';
import {
  stops,
  type Directory,
  type DirectoryAnswer,
  type DirectoryQuestion,
  type HomeFacts,
} from '../records/directory.ts';
import type { HomeOrganisation } from '../records/home-organisation.ts';
import { takesHome } from '../records/service.ts';
import type { Policy } from './judge-session.ts';

export interface DirectoryParts extends Pick<Policy, 'homes'> {
  directory?: Directory;
  /** Stile's own. */
  scope: string;
}

interface Person {
  accountId: string;
  homeLogin: HomeFacts;
}

/** There is no answer without a directory, or for someone whose home it does not cover. */
export async function askDirectory(
  parts: DirectoryParts,
  person: Person,
  serviceId: string,
): Promise<DirectoryAnswer | undefined> {
  const directory = directoryFor(parts, homeOfPerson(parts.homes.all(), person.homeLogin));
  return directory?.ask(questionAbout(person, serviceId, parts.scope));
}

export function directoryFor(
  { directory }: DirectoryParts,
  home: HomeOrganisation | undefined,
): Directory | undefined {
  const covered = directory?.policy.homes;
  if (!covered) return directory;
  return home && takesHome({ homes: covered }, home) ? directory : undefined;
}

function questionAbout(
  { accountId, homeLogin }: Person,
  service: string,
  scope: string,
): DirectoryQuestion {
  return {
    subject: `${accountId}@${scope}`,
    home: homeLogin.homeId,
    identifiers: homeLogin.identifiers.map(({ kind, value }) => ({ kind, value })),
    service,
    attributes: homeLogin.attributes,
  };
}

/** The directory's own, never home's. Someone whom it stops has none. */
export async function directoryEntitlements(
  parts: DirectoryParts,
  person: Person,
  serviceId: string,
): Promise<string[]> {
  const answer = await askDirectory(parts, person, serviceId);
  if (answer?.kind === 'failed' && !answer.optional) {
    throw new Problem('unavailable', `the directory failed: ${answer.cause}`, {
      check: 'directory',
    });
  }
  if (answer?.kind !== 'known' || stops(answer)) return [];
  return answer.attributes.eduPersonEntitlement ?? [];
}
