import { z } from 'zod';
import { admin } from './sections/admin.ts';
import { directorySettings } from './sections/directory.ts';
import { customAttribute } from './sections/attributes.ts';
import { federation } from './sections/federations.ts';
import { identityProvider } from './sections/identity-providers.ts';
import { mail } from './sections/mail.ts';
import { ownMetadata } from './sections/own-metadata.ts';
import { directory, directoryToMake, file } from './values/paths.ts';
import { api, service } from './sections/services.ts';
import { sms } from './sections/sms.ts';
import { baseUrl, link, uri } from './values/urls.ts';
import {
  count,
  DEFAULT_LISTEN,
  domain,
  email,
  flag,
  listenAddress,
  proxyAddress,
  text,
} from './values/values.ts';

const COLOUR = 'be a colour in quotes, such as "#1a5fb4"';

const branding = z.strictObject({
  name: text
    .default('Stile')
    .describe('Shown on pages, in text messages and in authenticator apps.'),
  logo: file.optional().describe('An image for the top of every page.'),
  colour: z
    .string(COLOUR)
    .regex(/^#[0-9a-f]{6}$/i, COLOUR)
    .optional()
    .meta({ title: '`"#rrggbb"`', description: 'The colour of buttons.' }),
  helpDesk: z
    .strictObject({
      email: email.optional().describe('Shown to users who need help.'),
      url: link.optional().describe('Likewise.'),
      phone: text.optional().describe('Likewise.'),
    })
    .prefault({}),
  views: directory.optional().describe("Views that replace Stile's own of the same name."),
});

const entityId = uri.max(1024, 'have at most 1024 characters').optional();

const entityIds = z.strictObject({
  idp: entityId.describe("Stile's entity ID towards services, in place of its metadata URL."),
  sp: entityId.describe("Stile's entity ID towards home organisations, likewise."),
});

const limits = z.strictObject({
  loginsPerMinute: count.default(12000).describe('Logins begun from one client address.'),
  refusalsPerMinute: count.default(1200).describe('Refused requests from one client address.'),
});

const logLevel = z
  .enum(['debug', 'info', 'warn', 'error'])
  .default('info')
  .describe('The least that is logged.');

/** A list whose entries are all commented out is an empty list. */
function entries<Entry extends z.ZodType>(entry: Entry): z.ZodType<z.output<Entry>[]> {
  return z.preprocess((list) => list ?? [], z.array(entry)).default([]);
}

/** The descriptions are the reference in docs/configuration.md. */
export const configSchema = z.strictObject({
  baseUrl: baseUrl.describe(
    'Where browsers reach Stile; may have a path. Entity IDs, the issuer and passkeys depend on it.',
  ),
  listen: listenAddress.prefault(DEFAULT_LISTEN).describe('Where Stile serves plain HTTP.'),
  scope: domain.describe('The end of every identifier that Stile issues: `id@scope`.'),
  database: text
    .optional()
    .describe('Your own Postgres, as a URL. `${DATABASE_URL}` makes every command insist on it.'),
  dataDir: directoryToMake.prefault('data').describe('Holds the embedded database and its secret.'),
  phishingResistant: flag.default(false).describe('Offer the level `phishing-resistant`.'),
  contact: email.optional().describe("The technical contact in Stile's SAML metadata."),
  entityIds: entityIds.prefault({}),
  branding: branding.prefault({}),
  metadata: ownMetadata.optional(),
  trustedProxies: z
    .array(proxyAddress)
    .default([])
    .describe(
      'Whose `X-Forwarded-For` is believed: addresses, networks, `loopback`, `linklocal` or `uniquelocal`.',
    ),
  limits: limits.prefault({}),
  log: z
    .strictObject({
      level: logLevel,
      clientAddresses: flag
        .default(true)
        .describe("Record the client's address with each failure, in the log and the audit log."),
    })
    .prefault({}),
  metrics: z
    .strictObject({
      listen: listenAddress.describe('Where `/metrics` is served. Without `metrics`, nowhere.'),
    })
    .optional(),
  audit: z
    .strictObject({
      retentionDays: count
        .pipe(z.number().max(36500, 'be at most 36500'))
        .default(365)
        .describe('How long the audit log keeps a row.'),
    })
    .prefault({}),
  sms: sms.optional(),
  mail: mail.optional(),
  enrolment: z
    .strictObject({
      strict: flag
        .default(false)
        .describe('No SMS after a reset or recent MFA at home; a passkey let in by a code waits.'),
    })
    .prefault({}),
  attributes: entries(customAttribute),
  admin: admin.optional(),
  identityProviders: entries(identityProvider),
  services: entries(service),
  apis: entries(api),
  federations: entries(federation),
  directory: directorySettings.optional(),
});

export type Config = z.output<typeof configSchema>;
