import { createGuardrails, generateSync } from 'otplib';
import { codeIn } from '../../accounts/values/codes.ts';
import type { TotpSettings } from '../../accounts/values/totp-settings.ts';
import { DAY, SECOND } from '../../platform/clock.ts';
import { sameToken } from '../../platform/tokens.ts';

/** What Stile sets an app up with. */
export const APP_SETTINGS: TotpSettings = { hash: 'sha1', digits: 6, period: 30, drift: 0 };

/** An imported secret is as long as its source made it. The import has its own bounds. */
const guardrails = createGuardrails({ MIN_SECRET_BYTES: 1, MAX_SECRET_BYTES: 1024 });

/** `secret` is in base32. */
export interface Totp extends TotpSettings {
  secret: string;
}

function codeAt({ secret, hash: algorithm, digits }: Totp, counter: number): string {
  return generateSync({ strategy: 'hotp', secret, algorithm, digits, counter, guardrails });
}

function stepAt({ period }: TotpSettings, now: number): number {
  return Math.floor(now / SECOND / period);
}

/** In seconds: privacyIDEA's window, within which it takes a late code for drift. */
const DOUBTFUL_DRIFT = 180;

/**
 * The time step that a code is of, within one step either way of the token's own clock. A small
 * drift may have been a slow user's, or a phone's that is right again, so our own step counts too.
 */
export function stepOf(typed: string, totp: Totp, now: number): number | undefined {
  const code = codeIn(typed, totp.digits);
  const ours = stepAt(totp, now);
  const own = ours + totp.drift;
  const steps = new Set([own, own - 1, own + 1]);
  if (Math.abs(totp.drift) * totp.period <= DOUBTFUL_DRIFT) steps.add(ours);
  return [...steps].find((step) => step >= 0 && sameToken(code, codeAt(totp, step)));
}

/** A hardware token's clock is never set, so each login notes where it stands (RFC 6238, section 6). */
export function followingClock(totp: TotpSettings, step: number, now: number): TotpSettings {
  return { ...totp, drift: step - stepAt(totp, now) };
}

/** Where the token's clock stands, up to a day from ours, if it made these two codes in a row. */
export function clockOf(
  typed: [string, string],
  totp: Totp,
  now: number,
): { step: number; drift: number } | undefined {
  const [first, second] = typed.map((code) => codeIn(code, totp.digits));
  const reach = Math.ceil(DAY / SECOND / totp.period);
  for (let drift = -reach; drift <= reach; drift++) {
    const step = stepAt(totp, now) + drift;
    if (codeAt(totp, step) === second && codeAt(totp, step - 1) === first) return { step, drift };
  }
  return undefined;
}
