import {
  directoryChangesPhone,
  takePhoneFromDirectory,
} from '../../../accounts/enrolment/directory-phone.ts';
import type { Notices } from '../../../notices/notices.ts';
import type { Clock } from '../../../platform/clock.ts';
import { atomically, type Queries } from '../../../platform/database.ts';
import { askDirectory, type DirectoryParts } from '../../policy/ask-directory.ts';
import type { DirectoryAnswer } from '../../records/directory.ts';
import type { Session } from '../../records/session.ts';

interface PhoneParts {
  database: Queries;
  clock: Clock;
  notices: Notices;
}

/** Asks about a login. Where the gate could need the phone, that is stored before the gate looks. */
export async function consultDirectory(
  parts: DirectoryParts & PhoneParts,
  session: Session,
  serviceId: string,
  phoneMatters: boolean,
): Promise<DirectoryAnswer | undefined> {
  const answer = await askDirectory(parts, session, serviceId);
  if (phoneMatters && answer?.kind === 'known' && answer.phone !== undefined) {
    await takePhone(parts, session.accountId, answer.phone);
  }
  return answer;
}

async function takePhone(
  { database, clock, notices }: PhoneParts,
  accountId: string,
  phone: string | null,
): Promise<void> {
  if (!(await directoryChangesPhone(database, accountId, phone))) return;
  await atomically(database, async (transaction) => {
    const watch = notices.watch(transaction);
    await watch.before(accountId);
    await takePhoneFromDirectory(transaction, accountId, phone, clock());
    await watch.store();
  });
}
