import { MFA, PHISHING_RESISTANT } from '../../../login/records/levels.ts';

/** As much of an audit row as tells what came of it. */
interface Happening {
  event: string;
  detail: Record<string, unknown>;
}

/** How a login reached MFA. */
export const WAYS = ['home', 'totp', 'passkey', 'recovery', 'none'] as const;
export type Way = (typeof WAYS)[number];

const FAILURES = ['enrolment-impossible', 'link-impossible', 'sms-not-sent', 'locked'];

/** Undefined unless a service was answered. Rows of every release name the factor in `reason`. */
export function wayOf({ event, detail: { answered, reason } }: Happening): Way | undefined {
  if (event !== 'login' || answered === undefined) return undefined;
  const [, kind] = /proved a (?:second )?factor \((\w+)/.exec(String(reason)) ?? [];
  const proved = WAYS.find((way) => way === kind);
  return proved ?? (answered === MFA || answered === PHISHING_RESISTANT ? 'home' : 'none');
}

/** A short key, such as `bad-answer`. Undefined if nothing went wrong. */
export function causeOf({ event, detail }: Happening): string | undefined {
  if (event === 'login') return keyIn(detail.refusal);
  if (event === 'problem') return keyIn(detail.kind) ?? 'internal';
  return FAILURES.includes(event) ? event : undefined;
}

/** A user who turns back, or a service that only asks whether someone is there, shows no fault. */
export function isFault(cause: string): boolean {
  return cause !== 'cancelled' && cause !== 'needs-interaction';
}

/** The check that failed, where the row names one. It says more than the cause. */
export function checkOf({ detail }: Happening): string | undefined {
  const check = keyIn(detail.check);
  return check && `check-${check}`;
}

export function keyIn(value: unknown): string | undefined {
  return typeof value === 'string' && /^[a-z-]{1,40}$/.test(value) ? value : undefined;
}
