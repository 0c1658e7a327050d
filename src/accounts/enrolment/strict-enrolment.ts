import { sql, type Queries } from '../../platform/database.ts';
import { dayOf } from '../identities/visits.ts';
import { PASSKEY_WAIT } from '../lifetimes.ts';

/** What strict enrolment judges an account by. */
export interface EnrolmentFacts {
  /** Or has lost its last factor in another way. */
  wasReset: boolean;
  /** The start of the last day on which a home signalled MFA. */
  homeMfaOn: number | null;
  passkeys: { id: string; level: string; byCodeAt: number | null }[];
}

export const NO_ENROLMENT_FACTS: EnrolmentFacts = {
  wasReset: false,
  homeMfaOn: null,
  passkeys: [],
};

export async function enrolmentFactsOf(queries: Queries, id: string): Promise<EnrolmentFacts> {
  const facts = await queries.first<EnrolmentFacts>(sql`
    SELECT was_reset OR (had_factor AND NOT EXISTS (SELECT FROM factors WHERE account_id = ${id}))
             AS "wasReset",
           home_mfa_on AS "homeMfaOn",
           array(SELECT json_build_object('id', id, 'level', level,
                                          'byCodeAt', extract(epoch FROM by_code_at) * 1000)
                 FROM factors WHERE account_id = ${id} AND credential IS NOT NULL) AS passkeys
    FROM accounts WHERE id = ${id}`);
  return facts ?? NO_ENROLMENT_FACTS;
}

/** The passkeys that a code let in too recently, each with the end of its wait. */
export function waitingPasskeys(
  { passkeys }: Pick<EnrolmentFacts, 'passkeys'>,
  now: number,
): { id: string; level: string; countsAt: number }[] {
  return passkeys.flatMap(({ id, level, byCodeAt }) =>
    byCodeAt !== null && now < byCodeAt + PASSKEY_WAIT
      ? { id, level, countsAt: byCodeAt + PASSKEY_WAIT }
      : [],
  );
}

/** Kept to the day, which spares every later login of that day a write. */
export async function noteHomeMfa(queries: Queries, accountId: string, now: number): Promise<void> {
  const day = new Date(dayOf(now));
  await queries.run(sql`
    UPDATE accounts SET home_mfa_on = ${day}
    WHERE id = ${accountId} AND (home_mfa_on IS NULL OR home_mfa_on < ${day})`);
}

/**
 * When a code last stood behind this proof: now, unless it is a passkey's. A passkey hands on its
 * own time, or one that waits could let in another that does not.
 */
export async function codeBehind(
  queries: Queries,
  proof: { factorId?: string } | undefined,
  now: number,
): Promise<number | null> {
  const passkey = await queries.first<{ byCodeAt: number | null }>(sql`
    SELECT by_code_at AS "byCodeAt" FROM factors
    WHERE id = ${proof?.factorId} AND credential IS NOT NULL`);
  return passkey ? passkey.byCodeAt : now;
}

/** Marks one passkey of the account, or all of them. */
export async function markLetInByCode(
  queries: Queries,
  { accountId, factorId }: { accountId: string; factorId?: string },
  at: number | null,
): Promise<void> {
  if (at === null) return;
  await queries.run(sql`
    UPDATE factors SET by_code_at = greatest(by_code_at, ${new Date(at)})
    WHERE account_id = ${accountId} AND id = coalesce(${factorId}, id) AND credential IS NOT NULL`);
}
