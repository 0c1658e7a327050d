import { DAY } from '../../platform/clock.ts';
import { sql, type Queries } from '../../platform/database.ts';
import { FORMER_MAIL_LIFETIME } from '../lifetimes.ts';
import { nameWords } from '../search/name-words.ts';
import type { Arrival } from './arrival.ts';
import type { KnownIdentity } from './known.ts';

/** Visits are kept to the day, which spares every later login of that day a write. */
export function dayOf(time: number): number {
  return time - (time % DAY);
}

export function isNews({ home, name, mail }: Arrival, known: KnownIdentity, now: number): boolean {
  return (
    (known.lastSeenOn ?? 0) < dayOf(now) ||
    home.key !== known.home ||
    (name ?? known.name) !== known.name ||
    (mail ?? known.mail) !== known.mail
  );
}

/** A name or address that home no longer sends is kept. */
export async function noteVisit(
  queries: Queries,
  identityId: string,
  { home, name, mail }: Arrival,
  now: number,
): Promise<void> {
  // A second change does not push out the address that the first one replaced.
  const replacesMail = sql`
    mail <> ${mail} AND coalesce(mail_changed_at <= ${new Date(now - FORMER_MAIL_LIFETIME)}, true)`;
  await queries.run(sql`
    UPDATE identities
    SET home = ${home.key}, name = coalesce(${name}, name), mail = coalesce(${mail}, mail),
        former_mail = CASE WHEN ${replacesMail} THEN mail ELSE former_mail END,
        mail_changed_at = CASE WHEN ${replacesMail} THEN ${new Date(now)} ELSE mail_changed_at END,
        name_words = coalesce(${nameWords(name)}, name_words),
        last_seen_on = greatest(last_seen_on, ${new Date(dayOf(now))}), placeholder = false
    WHERE id = ${identityId}`);
}
