import { resolve } from 'node:path';
import { z } from 'zod';
import { ATTRIBUTE_NAMES } from '../login/attributes.ts';
import { LEVELS } from '../login/levels.ts';

const text = z.string().min(1);
const texts = z.array(text).default([]);
const off = z.boolean().default(false);
const count = z.int().positive();
const url = z.url();
const name = z.string().regex(/^[\w.-]+$/);
/** Absolute once loaded. */
let base = '';
const file = text.transform((path) => resolve(base, path));
const fileOrUrl = text.transform((path) => (/^https?:/.test(path) ? path : resolve(base, path)));
const listen = z.string().transform((address) => ({
  host: address.slice(0, address.lastIndexOf(':')),
  port: Number(address.slice(address.lastIndexOf(':') + 1)),
}));
const displayName = z.union([text.transform((en) => ({ en })), z.record(text, text)]).optional();

const homePolicy = {
  displayName,
  trustPhone: off,
  scopes: z.array(text).optional(),
  identifyBy: text.optional(),
  mfa: z
    .strictObject({
      trust: z.boolean().default(true),
      ask: z.array(text).optional(),
      classes: texts,
      amr: texts,
      attributes: z.record(text, z.array(text)).default({}),
    })
    .prefault({}),
};

const servicePolicy = {
  displayName,
  require: z.enum(LEVELS).default('single'),
  release: z.array(z.enum(ATTRIBUTE_NAMES)).optional(),
  pairwise: off,
};

const metadataSource = {
  metadata: fileOrUrl,
  certificate: file.optional(),
  entityId: text.optional(),
  allowSha1: off,
};

const identityProvider = z.strictObject({
  name,
  ...homePolicy,
  saml: z.strictObject({ ...metadataSource, sendScoping: off }).optional(),
  oidc: z
    .strictObject({
      issuer: url,
      clientId: text,
      clientSecret: text,
      requestScopes: z.array(text).optional(),
    })
    .optional(),
});

const service = z.strictObject({
  name,
  ...servicePolicy,
  saml: z.strictObject({ ...metadataSource, encrypt: z.boolean().default(true) }).optional(),
  oidc: z
    .strictObject({
      clientId: text,
      clientSecret: text.optional(),
      redirectUris: z.array(url),
      responseTypes: z.array(z.enum(['code', 'id_token'])).default(['code']),
      postLogoutRedirectUris: z.array(url).default([]),
      backchannelLogoutUri: url.optional(),
      /** Names from `apis`. */
      apis: texts,
    })
    .optional(),
});

const api = z.strictObject({ name, audience: url, scopes: texts, clientId: text.optional() });

const federation = z.strictObject({
  name,
  metadata: fileOrUrl,
  certificate: file,
  allowSha1: off,
  include: z.array(text).optional(),
  exclude: texts,
  services: z
    .union([z.literal('all'), z.strictObject({ entityIds: texts, categories: texts })])
    .prefault({}),
  overrides: z
    .array(
      z.strictObject({
        entityId: text,
        ...homePolicy,
        ...servicePolicy,
        allowSha1: off,
        sendScoping: off,
        encrypt: z.boolean().default(true),
      }),
    )
    .default([]),
});

const smsLimits = {
  countries: z.array(text).optional(),
  perAccountPerHour: count.default(5),
  perNumberPerHour: count.default(10),
  overallPerHour: count.default(1000),
};

const sms = z.discriminatedUnion('provider', [
  z.strictObject({
    provider: z.literal('twilio'),
    accountSid: text,
    authToken: text,
    from: text,
    apiUrl: url.optional(),
    timeoutSeconds: z.number().positive().default(10),
    ...smsLimits,
  }),
  z.strictObject({ provider: z.literal('outbox'), file, ...smsLimits }),
]);

const schema = z.strictObject({
  baseUrl: url,
  listen: listen.prefault('127.0.0.1:8080'),
  scope: text,
  dataDir: file.prefault('data'),
  phishingResistant: off,
  /** The technical contact in Stile's SAML metadata. */
  contact: z.email().optional(),
  branding: z
    .strictObject({
      name: text.default('Stile'),
      logo: file.optional(),
      colour: z
        .string()
        .regex(/^#[0-9a-f]{6}$/i)
        .optional(),
      helpDesk: z
        .strictObject({ email: z.email().optional(), url: url.optional(), phone: text.optional() })
        .prefault({}),
      views: file.optional(),
    })
    .prefault({}),
  trustedProxies: texts,
  limits: z
    .strictObject({ loginsPerMinute: count.default(12000), refusalsPerMinute: count.default(1200) })
    .prefault({}),
  log: z
    .strictObject({ level: z.enum(['debug', 'info', 'warn', 'error']).default('info') })
    .prefault({}),
  metrics: z.strictObject({ listen }).optional(),
  audit: z.strictObject({ retentionDays: count.default(365) }).prefault({}),
  sms: sms.optional(),
  identityProviders: z.array(identityProvider).default([]),
  services: z.array(service).default([]),
  apis: z.array(api).default([]),
  federations: z.array(federation).default([]),
});

export function configSchema(directory: string): typeof schema {
  base = directory;
  return schema;
}

export type Config = z.output<typeof schema>;
