import { generateURI, ScureBase32Plugin } from 'otplib';
import { renderSVG } from 'uqr';
import type { Sealer } from '../../platform/keys/sealer.ts';
import type { Ceremony, FactorKind } from './factor-kind.ts';
import { APP_SETTINGS, followingClock, stepOf } from './totp-codes.ts';

const base32 = new ScureBase32Plugin();

/** An authenticator app, or an imported token with settings of its own. */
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
      const counter = stepOf(code, { ...APP_SETTINGS, secret }, ceremony.now);
      if (counter === undefined) return { fault: 'wrong-code' };
      const sealedSecret = sealer.seal(secret, contextOf(ceremony));
      return { level: 'mfa', sealedSecret, credential: null, counter };
    },

    // An imported entry does not bear Stile's name in the app.
    beginChallenge: ({ factors }) =>
      Promise.resolve({ imported: factors.some(({ totp }) => totp) }),

    verifyChallenge(ceremony, code) {
      for (const factor of ceremony.factors) {
        const secret = sealer.open(factor.sealedSecret ?? '', contextOf(ceremony));
        const counter = stepOf(code, { ...(factor.totp ?? APP_SETTINGS), secret }, ceremony.now);
        if (counter === undefined) continue;
        const totp = factor.totp ? followingClock(factor.totp, counter, ceremony.now) : undefined;
        return Promise.resolve({ factor, counter, totp, level: 'mfa' });
      }
      return Promise.resolve({ fault: 'wrong-code' });
    },
  };
}
