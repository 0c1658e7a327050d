import { takePhoneFromDirectory } from '../../../accounts/directory-phone.ts';
import type { Clock } from '../../../platform/clock.ts';
import type { Queries } from '../../../platform/database.ts';
import { askDirectory, type DirectoryParts } from '../../policy/ask-directory.ts';
import type { DirectoryAnswer } from '../../records/directory.ts';
import type { Session } from '../../records/session.ts';

/** Asks about a login. Where the gate could need the phone, that is stored before the gate looks. */
export async function consultDirectory(
  parts: DirectoryParts & { database: Queries; clock: Clock },
  session: Session,
  serviceId: string,
  phoneMatters: boolean,
): Promise<DirectoryAnswer | undefined> {
  const answer = await askDirectory(parts, session, serviceId);
  if (phoneMatters && answer?.kind === 'known' && answer.phone !== undefined) {
    await takePhoneFromDirectory(parts.database, session.accountId, answer.phone, parts.clock());
  }
  return answer;
}
