import type { Arrival } from '../../../accounts/identities/arrival.ts';
import { accountOf } from '../../../accounts/identities/attach.ts';
import { sql, type Queries } from '../../../platform/database.ts';
import type { Homes } from '../../homes/homes.ts';
import { rulesOf } from '../../homes/identity-rules.ts';
import type { OtherAccount } from '../../next-step/situation.ts';
import type { Progress } from '../../records/login.ts';
import { proofStands } from '../../sessions/proof-stands.ts';
import { factorOptionsOf, withStrictFacts } from '../factor-options.ts';
import type { LoginParts } from '../parts.ts';
import { asStaff } from '../staff-gate.ts';

/** The identity that a login is adding, by today's rules for its home. */
export function newArrivalOf(homes: Homes, { link }: Progress, now: number): Arrival | undefined {
  const home = link && homes.all().find(link.home);
  return home && link.identity && { ...link.identity.person, home: rulesOf(home, now) };
}

/** Looked up at every step: the identity may get an account, or that account a factor, at any time. */
export async function otherAccountOf(
  parts: Pick<LoginParts, 'homes' | 'canText' | 'classes' | 'strictEnrolment'> & {
    database: Queries;
  },
  progress: Progress,
  now: number,
): Promise<OtherAccount | undefined> {
  const { database, homes, canText } = parts;
  const arrival = newArrivalOf(homes, progress, now);
  const id = arrival && (await accountOf(database, arrival));
  if (id === undefined) return undefined;
  const { gate, proof } = progress.linkPass ?? {};
  const state = await database.first<Pick<OtherAccount, 'proofStands' | 'suspended'>>(sql`
    SELECT ${proof ? proofStands(proof) : sql`false`} AS "proofStands",
           suspended_at IS NOT NULL AS suspended
    FROM accounts WHERE id = ${id}`);
  const account = {
    id,
    ...(await withStrictFacts(parts, id, await factorOptionsOf(database, id, canText, now, gate))),
    proofStands: false,
    ...state,
  };
  return progress.link?.identity?.isStaff ? asStaff(database, id, account, gate) : account;
}
