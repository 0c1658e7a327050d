import { z } from 'zod';
import { returnAddress } from './return-address.ts';

const names = z.array(z.string());

const destination = z.union([
  z.object({ returnAddress }),
  z.object({ deviceRequestId: z.string() }),
]);

/** Where the outcome goes: by the browser to an address, or to a device that polls. */
export type Destination = z.infer<typeof destination>;

const wanted = z.object({
  responseType: z.enum(['code', 'id_token']),
  /** Those of OIDC itself. */
  scopes: names,
  /** By the audience of each API. */
  apiScopes: z.record(z.string(), names),
  /** Those that mean nothing for this client. */
  ignoredScopes: names.optional(),
  /** Asked for by name, in the `claims` parameter. */
  namedClaims: z.object({ idToken: names, userinfo: names }),
  nonce: z.string().optional(),
  codeChallenge: z.string().optional(),
});

const authorization = z.intersection(destination, wanted);

/** The part of a valid request that waits, as the login's `reply`, until there is an outcome. */
export type Authorization = z.infer<typeof authorization>;

export function readAuthorization(reply: string): Authorization {
  return authorization.parse(JSON.parse(reply));
}
