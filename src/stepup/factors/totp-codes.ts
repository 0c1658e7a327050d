import { createGuardrails, generateSync } from 'otplib';
import { codeIn } from '../../accounts/codes.ts';
import type { TotpSettings } from '../../accounts/totp-settings.ts';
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

function stepAt({ period }: Totp, now: number): number {
  return Math.floor(now / SECOND / period);
}

/** The time step that a code is of, within one step either way of the token's own clock. */
export function stepOf(typed: string, totp: Totp, now: number): number | undefined {
  const code = codeIn(typed, totp.digits);
  const own = stepAt(totp, now) + totp.drift;
  return [own, own - 1, own + 1].find((step) => step >= 0 && sameToken(code, codeAt(totp, step)));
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
