import type { Database } from '../../platform/database.ts';
import type { Arrival } from './arrival.ts';
import { knownIdentities } from './known.ts';
import { adoptNamedIdentifiers } from './named-identifiers.ts';
import { planFor } from './plan.ts';
import { lockedPlanFor, storePlan, type Recognised } from './store-plan.ts';
import { isNews, noteVisit } from './visits.ts';

/** Finds or makes the identity of someone who has logged in at home. Writes only what is new. */
export async function identityForLogin(
  database: Database,
  arrival: Arrival,
  now: number,
): Promise<Recognised> {
  const { identity, ...changes } = planFor(arrival, await knownIdentities(database, arrival));
  const unchanged = Object.values(changes).every((list) => list.length === 0);
  if (identity && unchanged && !(arrival.phone && identity.takesPhone)) {
    if (isNews(arrival, identity, now)) await noteVisit(database, identity.id, arrival, now);
    return {
      identityId: identity.id,
      accountId: identity.accountId,
      gateWaived: identity.gateWaived,
    };
  }

  // In case this home's metadata was missing at the start.
  if (arrival.home.identifyBy) await adoptNamedIdentifiers(database, arrival.home, now);
  return database.transaction(async (transaction) => {
    const plan = await lockedPlanFor(transaction, arrival);
    return storePlan({ transaction, actor: 'home', at: now }, arrival, plan);
  });
}
