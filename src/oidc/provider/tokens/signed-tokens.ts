import { createPublicKey } from 'node:crypto';
import { compactVerify, decodeJwt, SignJWT, type JWTPayload } from 'jose';
import { z } from 'zod';
import type { Platform } from '../../../platform/platform.ts';
import { inSeconds } from '../../seconds.ts';
import { issuerOf } from '../issuer.ts';
import { LIFETIMES } from './lifetimes.ts';

export const ALGORITHM = 'RS256';

const TYPES = { idToken: 'JWT', logoutToken: 'logout+jwt' };

export type Signer = Pick<Platform, 'baseUrl' | 'clock'> & {
  keys: Pick<Platform['keys'], 'active'>;
};

export function signToken(
  { baseUrl, keys, clock }: Signer,
  kind: keyof typeof TYPES,
  claims: JWTPayload,
  latestExpiry = Infinity,
): Promise<string> {
  const { id, privateKey } = keys.active('oidc-signing');
  return new SignJWT(claims)
    .setProtectedHeader({ alg: ALGORITHM, typ: TYPES[kind], kid: id })
    .setIssuer(issuerOf(baseUrl))
    .setIssuedAt(inSeconds(clock()))
    .setExpirationTime(inSeconds(Math.min(clock() + LIFETIMES[kind], latestExpiry)))
    .sign(privateKey);
}

/** Reads an ID token that Stile issued, however long ago. Throws if it is anything else. */
export async function readOwnIdToken(
  { baseUrl, keys }: Platform,
  token: string,
): Promise<{ aud: string; sid: string }> {
  await compactVerify(
    token,
    ({ kid, typ = TYPES.idToken }) => {
      if (typ !== TYPES.idToken) throw new Error('it is not an ID token');
      const key = keys.published('oidc-signing').find(({ id }) => id === kid);
      if (!key) throw new Error('its key is not a published one');
      return createPublicKey(key.privateKey);
    },
    { algorithms: [ALGORITHM] },
  );
  const claims = z.object({ iss: z.literal(issuerOf(baseUrl)), aud: z.string(), sid: z.string() });
  return claims.parse(decodeJwt(token));
}
