// The values from home or the directory that services key their accounts on. Each belongs to the
// first account that used it: else whoever can edit their address would get another's account.
import { sql, type Queries } from '../../platform/database.ts';
import { hashToken } from '../../platform/tokens.ts';
import { audit } from '../audit/audit.ts';
import { folded } from '../identifiers.ts';
import { formerHolderOf } from '../identities/merged-identifiers.ts';
import { comparable, holderOf, serviceKey, SHARED } from './imported-identifiers.ts';
import type { Operation } from '../operation.ts';

interface ServiceName {
  protocol: string;
  id: string;
}

/** Null stands for an account that was deleted. */
export interface Holder {
  accountId: string | null;
}

export const keyOf = (name: string): string => hashToken(folded(name));

/** Before anyone has used it, a name belongs to the account that it was imported for. */
export async function holderOfName(
  queries: Queries,
  service: ServiceName,
  name: string,
  scope: string,
): Promise<Holder | undefined> {
  const held = await queries.first<Holder & { freed: boolean }>(sql`
    SELECT account_id AS "accountId", freed FROM names_at_services
    WHERE service = ${serviceKey(service)} AND name_hash = ${keyOf(name)}`);
  if (held) return held.freed ? undefined : { accountId: held.accountId };

  const key = sql`${comparable(name, scope)}::text`;
  return queries.first<Holder>(sql`
    SELECT account_id AS "accountId" FROM (
      (${holderOf(key, sql`${serviceKey(service)}`, scope)})
      UNION ALL (${holderOf(key, sql`${SHARED}`, scope)})
      UNION ALL SELECT account_id, NULL
      FROM (${formerHolderOf(name, [serviceKey(service), SHARED], scope)}) AS merged
    ) AS imported LIMIT 1`);
}

/** True if the name is now this account's. */
export async function claimName(
  queries: Queries,
  service: ServiceName,
  name: string,
  accountId: string,
): Promise<boolean> {
  const [key, hash] = [serviceKey(service), keyOf(name)];
  const isOwn = async (): Promise<boolean> =>
    (await queries.run(sql`
      SELECT FROM names_at_services
      WHERE service = ${key} AND name_hash = ${hash} AND account_id = ${accountId}`)) > 0;
  if (await isOwn()) return true;
  await queries.run(sql`
    INSERT INTO names_at_services AS held (service, name_hash, account_id)
    SELECT ${key}, ${hash}, id FROM accounts WHERE id = ${accountId} FOR KEY SHARE
    ON CONFLICT (service, name_hash) DO UPDATE SET account_id = excluded.account_id, freed = false
    WHERE held.freed`);
  return isOwn();
}

/** Lets the next account that comes with this name have it. */
export async function freeName(
  operation: Operation,
  service: ServiceName & { name: string },
  name: string,
  holder: Holder,
): Promise<void> {
  const { transaction, actor, at } = operation;
  await transaction.run(sql`
    INSERT INTO names_at_services (service, name_hash, freed)
    VALUES (${serviceKey(service)}, ${keyOf(name)}, true)
    ON CONFLICT (service, name_hash) DO UPDATE SET account_id = NULL, freed = true`);
  if (service.protocol === 'oidc') await endTokens(transaction, holder, service.id);
  const detail = { service: service.name, value: name };
  await audit(transaction, {
    at,
    actor,
    event: 'subject-freed',
    accountId: holder.accountId ?? undefined,
    detail,
  });
}

/** They would go on naming what is now someone else's account. */
async function endTokens(queries: Queries, { accountId }: Holder, clientId: string): Promise<void> {
  // Postgres cannot look into JSON that holds a \u0000, as a claim may.
  const records = await queries.all<{ id: string; granted: { clientId: string } }>(sql`
    SELECT id, granted FROM oidc_records WHERE account_id = ${accountId}`);
  const ids = records.filter(({ granted }) => granted.clientId === clientId).map(({ id }) => id);
  await queries.run(sql`DELETE FROM oidc_records WHERE id = ANY (${ids})`);
}
