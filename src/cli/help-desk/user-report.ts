import type { Overview } from '../../accounts/help-desk/overview.ts';
import type { Conflict } from '../../accounts/identities/conflicts.ts';
import type { Identity } from '../../accounts/identities/list.ts';
import { timeText } from '../terminal.ts';

/** What a command has to say, to people and to programs. */
export interface Report {
  lines: string[];
  json: object;
}

type Fields = Record<string, string[]>;

export function overviewReport(
  { identifier, scope }: { identifier: string; scope: string },
  overview: Overview,
): Report {
  const { factors, activationCodeExpiresAt, wrongCodesInARow, locked } = overview;
  const { identities, conflicts } = overview;
  const { imported, ...rest } = overview;
  const hasLoggedIn = identities.some(({ lastSeenOn }) => lastSeenOn !== null);
  const activationCodeEnd =
    activationCodeExpiresAt === null ? null : timeText(activationCodeExpiresAt);
  const fields: Fields = {
    ...(imported && {
      'Imported as': Object.entries(imported).map(([service, value = '']) =>
        service ? `${value} (at ${service})` : value,
      ),
    }),
    Created: [`${timeText(overview.createdAt)}${hasLoggedIn ? '' : ', has not logged in yet'}`],
    Phone: [overview.phone ?? 'none'],
    Factors: factors.map(
      ({ kind, name, createdAt, lastUsedAt }) =>
        `${kind} ${JSON.stringify(name)}, added ${timeText(createdAt)}, last used ${timeText(lastUsedAt)}`,
    ),
    'Recovery codes': [`${overview.recoveryCodes} left`],
    'Activation code': [activationCodeEnd === null ? 'none' : `valid until ${activationCodeEnd}`],
    'Wrong codes': [
      `${wrongCodesInARow} in a row${locked ? '; locked until `stile user unlock`' : ''}`,
    ],
    Sessions: [String(overview.sessions)],
    ...(conflicts.length > 0 && {
      Conflicts: [`${conflicts.map(({ id }) => id).join(', ')}; see \`stile user conflicts\``],
    }),
  };

  return {
    lines: [{ User: [identifier] }, ...identities.map(identityFields), fields].flatMap(linesOf),
    json: {
      ...rest,
      ...(imported && { imported }),
      identities: identities.map(identityJson),
      conflicts: conflicts.map((conflict) => conflictJson(conflict, scope)),
      hasLoggedIn,
      createdAt: timeText(overview.createdAt),
      activationCodeExpiresAt: activationCodeEnd,
      factors: factors.map((factor) => ({
        ...factor,
        createdAt: timeText(factor.createdAt),
        lastUsedAt: timeText(factor.lastUsedAt),
      })),
    },
  };
}

function linesOf(fields: Fields): string[] {
  return Object.entries(fields).flatMap(([label, [first = 'none', ...more]]) => [
    `${label.padEnd(17)}${first}`,
    ...more.map((value) => `${''.padEnd(17)}${value}`),
  ]);
}

function identityFields({ id, home, identifiers, name, mail, lastSeenOn }: Identity): Fields {
  const seen = lastSeenOn === null ? null : `last seen ${dayText(lastSeenOn)}`;
  return {
    Home: [home],
    Identity: [[id, name, mail, seen].filter(Boolean).join(', ')],
    Identifiers: identifiers.map(({ kind, value }) => `${value} (${kind})`),
  };
}

export function identityJson(identity: Identity): object {
  const { createdAt, lastSeenOn } = identity;
  return {
    ...identity,
    createdAt: timeText(createdAt),
    lastSeenOn: lastSeenOn === null ? null : dayText(lastSeenOn),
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

function dayText(time: number): string {
  return timeText(time).slice(0, 10);
}
