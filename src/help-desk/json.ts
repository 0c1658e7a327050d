import type { AuditRow } from '../accounts/audit/audit-search.ts';
import type { Overview } from '../accounts/search/overview.ts';
import type { FoundPerson } from '../accounts/search/people-search.ts';
import type { Conflict } from '../accounts/identities/conflicts.ts';
import type { Identity } from '../accounts/identities/list.ts';
import { dayText, timeText } from '../platform/text/time-text.ts';
import type { Found } from './operations/find.ts';

// What `--json` prints and the API answers. Programs read these, so no key may go or change.

export function overviewJson(overview: Overview, scope: string): object {
  const { imported, suspendedAt, ...rest } = overview;
  const { identities, conflicts, factors, createdAt, activationCodeExpiresAt } = overview;
  return {
    ...rest,
    ...(imported && { imported }),
    ...(suspendedAt !== null && { suspendedAt: timeText(suspendedAt) }),
    identities: identities.map(identityJson),
    conflicts: conflicts.map((conflict) => conflictJson(conflict, scope)),
    hasLoggedIn: hasLoggedIn(overview),
    createdAt: timeText(createdAt),
    activationCodeExpiresAt: activationCodeExpiresAt && timeText(activationCodeExpiresAt),
    factors: factors.map(({ waitsUntil, ...factor }) => ({
      ...factor,
      ...(waitsUntil !== undefined && { waitsUntil: timeText(waitsUntil) }),
      createdAt: timeText(factor.createdAt),
      lastUsedAt: timeText(factor.lastUsedAt),
    })),
  };
}

export function hasLoggedIn({ identities }: Overview): boolean {
  return identities.some(({ lastSeenOn }) => lastSeenOn !== null);
}

export function identityJson(identity: Identity): object {
  const { createdAt, lastSeenOn } = identity;
  return {
    ...identity,
    createdAt: timeText(createdAt),
    lastSeenOn: lastSeenOn && dayText(lastSeenOn),
  };
}

export function conflictJson(
  { accountId, otherAccountId, createdAt, ...conflict }: Conflict,
  scope: string,
): object {
  return {
    ...conflict,
    user: `${accountId}@${scope}`,
    otherUser: `${otherAccountId}@${scope}`,
    createdAt: timeText(createdAt),
  };
}

export function auditJson(row: AuditRow, scope: string): object {
  const { at, accountId, event, actor, reference, detail, note } = row;
  return {
    at: timeText(at),
    user: accountId && `${accountId}@${scope}`,
    event,
    actor,
    reference,
    detail,
    ...(note !== null && { note }),
  };
}

export function foundJson({ people, tooMany, events, inStock }: Found, scope: string): object {
  return {
    users: people.map((person) => personJson(person, scope)),
    tooMany,
    events: events.map((row) => auditJson(row, scope)),
    inStock,
  };
}

function personJson(person: FoundPerson, scope: string): object {
  const { accountId, matched, name, mail, homes, lastSeenOn, suspended } = person;
  const user = `${accountId}@${scope}`;
  return {
    user,
    matched,
    name,
    mail,
    homes,
    lastSeenOn: lastSeenOn && dayText(lastSeenOn),
    suspended,
  };
}
