import type { Overview } from '../../accounts/help-desk/overview.ts';
import { timeText } from '../terminal.ts';

/** What a command has to say, to people and to programs. */
export interface Report {
  lines: string[];
  json: object;
}

export function overviewReport(user: string, overview: Overview): Report {
  const { identifiers, factors, activationCodeExpiresAt, wrongCodesInARow, locked } = overview;
  const hasLoggedIn = identifiers.some(({ kind }) => kind !== 'expected');
  const activationCodeEnd =
    activationCodeExpiresAt === null ? null : timeText(activationCodeExpiresAt);
  const fields: Record<string, string[]> = {
    User: [user],
    Home: [overview.home],
    Identifiers: identifiers.map(({ kind, value }) => `${value} (${kind})`),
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
  };

  return {
    lines: Object.entries(fields).flatMap(([label, [first = 'none', ...more]]) => [
      `${label.padEnd(17)}${first}`,
      ...more.map((value) => `${''.padEnd(17)}${value}`),
    ]),
    json: {
      ...overview,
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
