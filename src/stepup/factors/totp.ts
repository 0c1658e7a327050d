import { generateURI, ScureBase32Plugin, verify } from 'otplib';
import { renderSVG } from 'uqr';
import { sixDigitsIn } from '../../accounts/codes.ts';
import { SECOND } from '../../platform/clock.ts';
import type { Sealer } from '../../platform/keys/sealer.ts';
import type { Ceremony, FactorKind } from './factor-kind.ts';

const STEP_SECONDS = 30;

const base32 = new ScureBase32Plugin();

/** An authenticator app: SHA-1, six digits, 30 seconds. */
export function createTotp(sealer: Sealer, issuer: string): FactorKind {
  const contextOf = ({ accountId }: Ceremony): string => `totp ${accountId}`;
  const pendingSecret = async (ceremony: Ceremony): Promise<string> =>
    base32.encode(await ceremony.nonce());
  // Apps take a colon for the end of the issuer.
  const plain = (text: string): string => text.replaceAll(':', ' ');

  return {
    name: 'totp',
    method: 'otp',
    reaches: 'mfa',
    guessable: true,
    field: 'code',

    async beginEnrolment(ceremony) {
      const secret = await pendingSecret(ceremony);
      const uri = generateURI({ issuer: plain(issuer), label: plain(ceremony.userName), secret });
      return { secret, uri, qr: renderSVG(uri, { border: 4, pixelSize: 1 }) };
    },

    async verifyEnrolment(ceremony, code) {
      const secret = await pendingSecret(ceremony);
      const counter = await stepOf(code, secret, ceremony.now);
      if (counter === undefined) return { fault: 'wrong-code' };
      const sealedSecret = sealer.seal(secret, contextOf(ceremony));
      return { level: 'mfa', sealedSecret, credential: null, counter };
    },

    beginChallenge: () => Promise.resolve({}),

    async verifyChallenge(ceremony, code) {
      for (const factor of ceremony.factors) {
        const secret = sealer.open(factor.sealedSecret ?? '', contextOf(ceremony));
        const counter = await stepOf(code, secret, ceremony.now);
        if (counter !== undefined) return { factor, counter, level: 'mfa' };
      }
      return { fault: 'wrong-code' };
    },
  };
}

/** The time step that a code is of, within one step either way. */
async function stepOf(code: string, secret: string, now: number): Promise<number | undefined> {
  const token = sixDigitsIn(code);
  if (!/^\d{6}$/.test(token)) return undefined;
  const epoch = Math.floor(now / SECOND);
  const result = await verify({ secret, token, epoch, epochTolerance: STEP_SECONDS });
  return result.valid ? Math.floor(epoch / STEP_SECONDS) + result.delta : undefined;
}
