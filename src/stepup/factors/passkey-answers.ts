import type { AuthenticationResponseJSON, RegistrationResponseJSON } from '@simplewebauthn/server';
import { z } from 'zod';

const credential = z.object({
  id: z.base64url(),
  rawId: z.base64url(),
  type: z.literal('public-key'),
  clientExtensionResults: z.object({}).default({}),
});

const registration = credential.extend({
  response: z.object({
    clientDataJSON: z.string(),
    attestationObject: z.string(),
    transports: z
      .array(z.string().regex(/^[\w-]{1,32}$/))
      .max(16)
      .optional(),
  }),
});

const authentication = credential.extend({
  response: z.object({
    clientDataJSON: z.string(),
    authenticatorData: z.string(),
    signature: z.string(),
    userHandle: z
      .string()
      .nullish()
      .transform((handle) => handle ?? undefined),
  }),
});

/** Throws unless the browser posted what `navigator.credentials.create` gives. */
export function readRegistration(posted: string): RegistrationResponseJSON {
  return registration.parse(JSON.parse(posted));
}

/** Throws unless the browser posted what `navigator.credentials.get` gives. */
export function readAuthentication(posted: string): AuthenticationResponseJSON {
  return authentication.parse(JSON.parse(posted));
}
