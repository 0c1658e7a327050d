import { sql, type Queries } from '../../platform/database.ts';
import { newId } from '../identifiers.ts';
import { nameWords } from '../search/name-words.ts';
import { lockAccounts, record, type Operation } from '../operation.ts';
import { spellingsOf, type Arrival } from './arrival.ts';
import type { Claim } from './claims.ts';
import { listConflict } from './conflicts.ts';
import { dissolveIfEmpty } from './dissolve.ts';
import { knownIdentities, type StoredIdentifier } from './known.ts';
import { absorbAccount } from './merge.ts';
import { planFor, type Plan } from './plan.ts';
import { dayOf, noteVisit } from './visits.ts';

export interface Recognised {
  accountId: string;
  identityId: string;
  gateWaived?: boolean;
}

/** A plan that holds until the transaction ends, whoever else logs in under the same names. */
export async function lockedPlanFor(transaction: Queries, arrival: Arrival): Promise<Plan> {
  await transaction.run(sql`
    SELECT pg_advisory_xact_lock(hashtextextended(${arrival.home.key} || value, 0))
    FROM unnest(${spellingsOf(arrival.identifiers).sort()}::text[]) AS value`);
  const known = await knownIdentities(transaction, arrival);
  if (known.length === 0) return planFor(arrival, known);
  await lockAccounts(transaction, ...known.map(({ accountId }) => accountId));
  return planFor(arrival, await knownIdentities(transaction, arrival));
}

/** Someone new gets an account of their own, unless `accountForNew` names one. */
export async function storePlan(
  operation: Operation,
  arrival: Arrival,
  { identity, added, retired, claims }: Plan,
  accountForNew = newId(),
): Promise<Recognised> {
  const { transaction, at } = operation;
  const person = {
    accountId: identity?.accountId ?? accountForNew,
    identityId: identity?.id ?? newId(),
    gateWaived: identity?.gateWaived,
  };
  if (identity) await noteVisit(transaction, identity.id, arrival, at);
  else await addIdentity(operation, person, arrival);

  for (const identifier of retired) await retire(operation, person, identifier, 'replaced');
  for (const claim of claims) await settle(operation, person, claim);
  await addIdentifiers(transaction, person.identityId, added);
  if (arrival.phone) await takePhoneFromHome(operation, person.accountId, arrival.phone);
  return person;
}

async function addIdentity(
  { transaction, at }: Operation,
  { accountId, identityId }: Recognised,
  { home, name, mail }: Arrival,
): Promise<void> {
  await transaction.run(sql`
    WITH account AS (
      INSERT INTO accounts (id, created_at) VALUES (${accountId}, ${new Date(at)})
      ON CONFLICT DO NOTHING
    )
    INSERT INTO identities (id, account_id, home, name, name_words, mail, created_at, last_seen_on)
    VALUES (${identityId}, ${accountId}, ${home.key}, ${name}, ${nameWords(name)}, ${mail},
            ${new Date(at)}, ${new Date(dayOf(at))})`);
}

async function addIdentifiers(
  transaction: Queries,
  identityId: string,
  identifiers: StoredIdentifier[],
): Promise<void> {
  await transaction.run(sql`
    INSERT INTO identifiers (home, kind, value, source, identity_id)
    SELECT home, kind, value, source, ${identityId}
    FROM json_to_recordset(${JSON.stringify(identifiers)})
      AS sent (home text, kind text, value text, source text)
    ON CONFLICT (home, value, kind) DO UPDATE SET source = excluded.source`);
}

async function settle(operation: Operation, person: Recognised, claim: Claim): Promise<void> {
  const { holder, kind, value, verdict } = claim;
  const other = { accountId: holder.accountId, identityId: holder.id };
  if (verdict === 'placeholder') {
    await absorbAccount(operation, holder.accountId, person.accountId);
    await operation.transaction.run(sql`DELETE FROM identities WHERE id = ${holder.id}`);
  }
  if (verdict === 'same-account') {
    await removeIdentifier(operation.transaction, holder.id, claim);
    await dissolveIfEmpty(operation.transaction, holder.id, person.identityId);
  }
  if (verdict === 'reassigned' || verdict === 'replaced' || verdict === 'idle')
    await retire(operation, other, claim, verdict);
  if (verdict === 'two-accounts' || verdict === 'idle') {
    await listConflict(operation, {
      given: person.identityId,
      other: holder.id,
      kind,
      value,
      reason: verdict,
    });
  }
}

type Name = Pick<StoredIdentifier, 'kind' | 'value'>;

async function retire(
  operation: Operation,
  { accountId, identityId }: Recognised,
  { kind, value }: Name,
  reason: string,
): Promise<void> {
  const removed = await removeIdentifier(operation.transaction, identityId, { kind, value });
  if (removed === 0 || kind === 'expected') return;
  await record(operation, accountId, 'identifier-retired', { kind, value, reason });
}

function removeIdentifier(queries: Queries, id: string, { kind, value }: Name): Promise<number> {
  return queries.run(sql`
    DELETE FROM identifiers WHERE identity_id = ${id} AND kind = ${kind} AND value = ${value}`);
}

async function takePhoneFromHome(
  operation: Operation,
  accountId: string,
  phone: string,
): Promise<void> {
  const filled = await operation.transaction.run(sql`
    UPDATE accounts SET phone = ${phone}, phone_set_by = 'home'
    WHERE id = ${accountId} AND phone IS NULL AND phone_set_by IS NULL AND NOT had_factor`);
  if (filled > 0) await record({ ...operation, actor: 'home' }, accountId, 'phone-set');
}
