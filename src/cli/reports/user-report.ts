import type { Overview } from '../../accounts/search/overview.ts';
import type { Identity } from '../../accounts/identities/list.ts';
import { hasLoggedIn, overviewJson } from '../../help-desk/json.ts';
import { dayText, timeText } from '../../platform/text/time-text.ts';
import type { Report } from '../operator/with-desk.ts';

type Fields = Record<string, string[]>;

export function overviewReport(
  { identifier, scope }: { identifier: string; scope: string },
  overview: Overview,
): Report {
  const { factors, activationCodeExpiresAt, wrongCodesInARow, locked } = overview;
  const { identities, conflicts, imported, suspendedAt } = overview;
  const activationCodeEnd =
    activationCodeExpiresAt === null ? null : timeText(activationCodeExpiresAt);
  const fields: Fields = {
    ...(imported && {
      'Imported as': Object.entries(imported).map(([service, value = '']) =>
        service ? `${value} (at ${service})` : value,
      ),
    }),
    ...(suspendedAt !== null && {
      Suspended: [`since ${timeText(suspendedAt)}, until \`stile user resume\``],
    }),
    Created: [
      `${timeText(overview.createdAt)}${hasLoggedIn(overview) ? '' : ', has not logged in yet'}`,
    ],
    Phone: [overview.phone ?? 'none'],
    Factors: factors.map(
      ({ id, kind, name, createdAt, lastUsedAt, waitsUntil }) =>
        `${kind} ${JSON.stringify(name)}, added ${timeText(createdAt)}, last used ${timeText(lastUsedAt)}, ID ${id}` +
        (waitsUntil
          ? `; not phishing-resistant before ${timeText(waitsUntil)}, or \`stile user confirm-passkey\``
          : ''),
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
    json: overviewJson(overview, scope),
  };
}

function linesOf(fields: Fields): string[] {
  return Object.entries(fields).flatMap(([label, [first = 'none', ...more]]) => [
    `${label.padEnd(17)}${first}`,
    ...more.map((value) => `${''.padEnd(17)}${value}`),
  ]);
}

function identityFields(identity: Identity): Fields {
  const { id, home, identifiers, name, mail, lastSeenOn, gateWaived } = identity;
  const seen = lastSeenOn === null ? null : `last seen ${dayText(lastSeenOn)}`;
  return {
    Home: [home],
    Identity: [
      [id, name, mail, seen, gateWaived && 'linked on a password alone'].filter(Boolean).join(', '),
    ],
    Identifiers: identifiers.map(({ kind, value }) => `${value} (${kind})`),
  };
}
