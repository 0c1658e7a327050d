import type { Arrival } from '../../../accounts/identities/arrival.ts';
import { accountOf } from '../../../accounts/identities/attach.ts';
import { sql, type Queries } from '../../../platform/database.ts';
import type { Homes } from '../../homes/homes.ts';
import { rulesOf } from '../../homes/identity-rules.ts';
import type { OtherAccount } from '../../next-step/situation.ts';
import type { Progress } from '../../records/login.ts';
import { outlastsRenewal, type Proof } from '../../records/session.ts';
import { factorOptionsOf, withStrictFacts } from '../factor-options.ts';
import type { LoginParts } from '../parts.ts';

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
  return {
    id,
    ...(await withStrictFacts(parts, id, await factorOptionsOf(database, id, canText, now, gate))),
    proofStands: proof !== undefined && (await stands(database, id, proof)),
    suspended: await isSuspended(database, id),
  };
}

async function isSuspended(queries: Queries, id: string): Promise<boolean> {
  const found = await queries.run(sql`
    SELECT FROM accounts WHERE id = ${id} AND suspended_at IS NOT NULL`);
  return found > 0;
}

async function stands(queries: Queries, accountId: string, proof: Proof): Promise<boolean> {
  const account = await queries.first<{ codesRenewedAt: number | null }>(sql`
    SELECT codes_renewed_at AS "codesRenewedAt" FROM accounts
    WHERE id = ${accountId} AND (${proof.factorId === undefined} OR EXISTS (
      SELECT FROM factors WHERE id = ${proof.factorId} AND account_id = accounts.id))`);
  return account !== undefined && outlastsRenewal(proof, account.codesRenewedAt);
}
