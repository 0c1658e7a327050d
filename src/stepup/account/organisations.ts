import { keysOf } from '../../accounts/identities/arrival.ts';
import { identitiesOf } from '../../accounts/identities/list.ts';
import { unlinkIdentity } from '../../accounts/identities/unlink.ts';
import { rulesOf } from '../../login/homes/identity-rules.ts';
import type { HomeOrganisation } from '../../login/records/home-organisation.ts';
import type { Session } from '../../login/records/session.ts';
import type { Farewell } from '../../login/sessions/logout.ts';
import type { Queries } from '../../platform/database.ts';
import type { Localised } from '../../platform/pages/localised.ts';
import { Problem } from '../../platform/problem.ts';
import { isFault } from '../fault.ts';
import { logIn, type AccountParts, type Visit } from './access.ts';
import { overviewAfter } from './addresses.ts';
import { change } from './change.ts';

/** One of the account's identities, as its owner sees it. */
interface Organisation {
  id: string;
  name: Localised;
  person: string;
  lastSeenOn: number | null;
  gateWaived: boolean;
  /** Whether this session came through it. */
  inUse: boolean;
  /** Whether another would still let the user in. */
  removable: boolean;
}

export function offersLinking({ homes }: AccountParts): boolean {
  return homes.all().among.length > 1;
}

export async function organisationsOf(
  parts: AccountParts,
  queries: Queries,
  session: Session,
): Promise<Organisation[]> {
  const identities = await identitiesOf(queries, session.accountId);
  const waysIn = identities.filter(
    ({ home, identifiers }) => identifiers.length > 0 && homeUnder(parts, home),
  );
  return identities.map(({ id, home, name, mail, lastSeenOn, gateWaived }) => ({
    id,
    name: homeUnder(parts, home)?.displayName ?? { en: home.slice(home.indexOf(':') + 1) },
    person: mail ?? name ?? '',
    lastSeenOn,
    gateWaived,
    inUse: id === session.identityId,
    removable: offersLinking(parts) && waysIn.some((other) => other.id !== id),
  }));
}

function homeUnder({ homes, clock }: AccountParts, key: string): HomeOrganisation | undefined {
  const all = homes.all();
  return all.find(key) ?? all.among.find((home) => keysOf(rulesOf(home, clock())).includes(key));
}

/** The pipeline asks for a fresh factor, the login at the new home, and its gate. */
export function addOrganisation(parts: AccountParts, { res }: Visit): Promise<void> {
  checkOffered(parts);
  return logIn(parts, res, overviewAfter('identity-added'), 'add-identity');
}

export async function showRemoval(parts: AccountParts, visit: Visit): Promise<void> {
  const organisation = await namedOrganisation(parts, parts.database, visit);
  if (!organisation) {
    visit.done('outdated');
    return;
  }
  const fault = organisation.removable ? undefined : 'last-identity';
  visit.show('remove-organisation', { organisation, fault });
}

export async function removeOrganisation(parts: AccountParts, visit: Visit): Promise<void> {
  const { req, res, session } = visit;
  let farewell: Farewell | undefined;
  const made = await change(parts, visit, 'identity-removed', async (transaction) => {
    const organisation = await namedOrganisation(parts, transaction, visit);
    if (!organisation) return undefined;
    if (!organisation.removable) return { fault: 'last-identity' };
    farewell = await parts.logout.foresee(transaction, { identityId: organisation.id });
    const operation = { transaction, actor: 'user', at: parts.clock() };
    const unlinked = await unlinkIdentity(operation, session.accountId, organisation.id);
    if ('refused' in unlinked) throw new Error('an identity changed while its account was locked');
    return { detail: undefined };
  });
  if (isFault(made)) return showRemoval(parts, visit);

  const told = await farewell?.();
  if (told && req.params.identity === session.identityId) {
    parts.pages.show(res, 'logged-out', { ...told, done: made.event });
  } else {
    visit.done(told?.partial ? 'identity-removed-untold' : made.event);
  }
}

async function namedOrganisation(
  parts: AccountParts,
  queries: Queries,
  { req, session }: Visit,
): Promise<Organisation | undefined> {
  checkOffered(parts);
  const organisations = await organisationsOf(parts, queries, session);
  return organisations.find(({ id }) => id === req.params.identity);
}

function checkOffered(parts: AccountParts): void {
  if (!offersLinking(parts)) throw new Problem('not-found', 'only one organisation is configured');
}
