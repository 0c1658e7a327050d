import { enrolmentFactsOf, waitingPasskeys } from '../../accounts/enrolment/strict-enrolment.ts';
import type { Clock } from '../../platform/clock.ts';
import type { Queries } from '../../platform/database.ts';
import { PHISHING_RESISTANT, type KnownClasses } from '../records/levels.ts';

interface Parts {
  database: Queries;
  clock: Clock;
  classes: KnownClasses;
  strictEnrolment: boolean;
}

/** For those who list an account's factors: when each passkey that waits will count, by its ID. */
export async function passkeyWaitsOf(
  { database, clock, classes, strictEnrolment }: Parts,
  accountId: string,
): Promise<Map<string, number>> {
  if (!strictEnrolment || !classes.has(PHISHING_RESISTANT)) return new Map();
  const waiting = waitingPasskeys(await enrolmentFactsOf(database, accountId), clock());
  const strong = waiting.filter(({ level }) => level === 'phishing-resistant');
  return new Map(strong.map(({ id, countsAt }) => [id, countsAt]));
}
