import { z } from 'zod';
import { BadEntry, skipped, type Person, type Token } from './entry.ts';
import { bytesOf, counterOf, nameOf, shaped } from './fields.ts';
import { passkeyKey } from './passkey-key.ts';
import { totpKey } from './totp-key.ts';

/** The realm's setting for each type of passkey. */
export const RP_ID_SETTINGS = new Map([
  ['webauthn', 'webAuthnPolicyRpId'],
  ['webauthn-passwordless', 'webAuthnPolicyPasswordlessRpId'],
]);

const text = z.string().nullish();
const CREDENTIAL = z.object({
  id: text,
  type: z.string(),
  userLabel: text,
  secretData: text,
  credentialData: text,
});
const USER = z.object({
  id: z.string(),
  username: text,
  enabled: z.boolean().nullish(),
  serviceAccountClientId: text,
  credentials: z.array(CREDENTIAL).nullish(),
  federatedIdentities: z
    .array(z.object({ identityProvider: z.string(), userId: z.string() }))
    .nullish(),
});
const OTP_SECRET = z.object({ value: z.string() });
const OTP = z.object({
  subType: z.string(),
  digits: z.number(),
  period: z.number(),
  algorithm: z.string(),
  secretEncoding: z.literal('BASE32').nullish(),
});
const WEBAUTHN = z.object({
  credentialId: z.string(),
  credentialPublicKey: z.string(),
  counter: z.number(),
  transports: z.array(z.string()).nullish(),
});

export function readUser(
  value: unknown,
  rpIdOf: (type: string) => string,
): { person?: Person; tokens: Token[] } {
  const user = shaped('user', USER, value);
  if (user.serviceAccountClientId) return { tokens: [] };
  const person: Person = {
    id: nameOf('id', user.id),
    username: user.username ? nameOf('username', user.username) : undefined,
    enabled: user.enabled !== false,
    links: (user.federatedIdentities ?? []).map(({ identityProvider, userId }) => ({
      alias: identityProvider,
      user: nameOf('userId', userId),
    })),
  };
  const tokens = (user.credentials ?? [])
    .filter(({ type }) => !type.startsWith('password'))
    .map((credential) => ({
      serial: nameOf("credential's id", credential.id ?? `${credential.type} of ${person.id}`),
      label: credential.userLabel ?? undefined,
      key: person.enabled ? keyOf(credential, person, rpIdOf) : skipped('disabled'),
    }));
  return { person, tokens };
}

function keyOf(
  { type, secretData, credentialData }: z.infer<typeof CREDENTIAL>,
  person: Person,
  rpIdOf: (type: string) => string,
): Token['key'] {
  if (type === 'otp') {
    const otp = inner('credentialData', OTP, credentialData);
    if (otp.subType !== 'totp') return skipped('unsupported');
    const { value } = inner('secretData', OTP_SECRET, secretData);
    // The usual value looks like an encoding, but its own bytes are the key.
    const secret = otp.secretEncoding ? bytesOf('secret', value, 'base32') : Buffer.from(value);
    const { algorithm: hash, digits, period } = otp;
    return totpKey({ secret, hash, digits, period, drift: 0, counter: 0 });
  }
  if (!RP_ID_SETTINGS.has(type)) return skipped('unsupported');
  const passkey = inner('credentialData', WEBAUTHN, credentialData);
  return passkeyKey({
    id: bytesOf('credentialId', passkey.credentialId, 'base64'),
    publicKey: bytesOf('credentialPublicKey', passkey.credentialPublicKey, 'base64'),
    rpId: rpIdOf(type),
    userHandle: Buffer.from(person.id),
    counter: counterOf(passkey.counter),
    transports: passkey.transports ?? [],
  });
}

/** JSON inside a string. */
function inner<Shape>(what: string, schema: z.ZodType<Shape>, json?: string | null): Shape {
  if (!json) throw new BadEntry(`the ${what} is missing; only \`kc.sh export\` writes it`);
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch {
    throw new BadEntry(`the ${what} is not JSON`);
  }
  return shaped(what, schema, value);
}
