import { dayOf } from '../../accounts/identities/visits.ts';
import { MFA, PPT } from '../../login/records/levels.ts';
import { DAY, HOUR, MINUTE } from '../../platform/clock.ts';
import { DAYS, type MadeUp } from './people.ts';

export interface Happening {
  at: number;
  event: string;
  account?: string;
  home: string;
  detail: Record<string, unknown>;
}

const WIKI = { service: 'wiki', shownAs: 'Research Wiki' };
const PORTAL = { service: 'portal', shownAs: 'Data Portal' };

const MISHAPS = [
  { kind: 'login-gone', cause: 'the login is finished or has expired' },
  { kind: 'other-browser', cause: 'the login was begun in another browser' },
  { kind: 'not-allowed', cause: "no value meets the service's allow", service: 'notebook' },
];

/** Busy weekdays, quiet weekends, and a few mishaps. */
export function everydayOf(person: MadeUp, now: number, random: () => number): Happening[] {
  const { id: account, home, factor } = person;
  const days = Array.from({ length: DAYS }, (_, ago) => dayOf(now) - ago * DAY);
  const times = days.flatMap((day) => {
    const chance = [0, 6].includes(new Date(day).getUTCDay()) ? 0.12 : 0.55;
    const hours = [7, 13].filter(() => random() < chance);
    return hours.map((hour) => day + (hour + 5 * random()) * HOUR);
  });
  const happenings = times.map((at) => {
    const service = random() < 0.6 ? WIKI : PORTAL;
    const mishap = MISHAPS[Math.floor(random() * 250)];
    if (mishap) return { at, event: 'problem', detail: { service: service.service, ...mishap } };
    return { at, event: 'login', detail: { ...service, ...answerTo(person, at, random() < 0.85) } };
  });
  const enrolment = factor && {
    at: factor.at,
    event: 'factor-added',
    detail: { kind: factor.kind, name: factor.name, allowedBy: 'sms' },
  };
  return [...happenings, ...(enrolment ? [enrolment] : [])]
    .filter(({ at }) => at < now - HOUR)
    .map((happening) => ({ ...happening, account, home: home.key }));
}

/** A home changed its key without telling anyone. */
export function outageAt(home: string, now: number): Happening[] {
  return Array.from({ length: 23 }, (_, index) => ({
    at: now - (index + 1) * 2 * MINUTE,
    event: 'problem',
    home,
    detail: {
      service: (index % 3 === 0 ? PORTAL : WIKI).service,
      kind: 'bad-answer',
      check: 'wrong-key',
      cause: "the assertion is signed with a key that is not in the home's metadata",
      values: { received: '5F:0C:9A:…:E1', expected: 'B7:42:1D:…:08' },
    },
  }));
}

export function lockOutOf({ id: account, home }: MadeUp, now: number): Happening[] {
  return [3, 2, 1].map((left) => ({
    at: now - (10 + left) * MINUTE,
    event: left === 1 ? 'locked' : 'wrong-code',
    account,
    home: home.key,
    detail: { inARow: 11 - left },
  }));
}

function answerTo({ home, factor }: MadeUp, at: number, asksForMfa: boolean): object {
  if (asksForMfa && home.hasMfa) {
    return { answered: MFA, reason: 'the home organisation signalled the level mfa' };
  }
  if (asksForMfa && factor && factor.at < at) {
    const reason = `the user logged in at home and proved a second factor (${factor.kind})`;
    return { answered: MFA, reason };
  }
  return { answered: PPT, reason: 'the user logged in at home, and no more is needed' };
}
