import { z } from 'zod';
import { LEVELS } from '../../login/records/levels.ts';
import { plainText, sentName } from './attributes.ts';
import { metadataSource } from './metadata-source.ts';
import { secondFactorOnly } from './second-factor-only.ts';
import { endpoint, redirectUri, uri } from '../values/urls.ts';
import { displayName, flag, name, text } from '../values/values.ts';

export const servicePolicy = {
  displayName: displayName
    .optional()
    .describe('What users see, in place of the name in its metadata.'),
  require: z
    .enum(LEVELS)
    .default('single')
    .describe('The least level for every login, whatever the service asks.'),
  release: z
    .array(name)
    .optional()
    .describe(
      'The attributes that it gets. Without this, a configured service gets name and e-mail.',
    ),
  pairwise: flag.default(false).describe('Give it identifiers that no other service gets.'),
  subject: name
    .optional()
    .describe(
      "The attribute whose value is its NameID or `sub`, in place of Stile's identifier. Choose one that users cannot edit.",
    ),
  homes: z
    .array(text)
    .min(1, 'name at least one home')
    .optional()
    .describe('Take only the people of these homes: names, or entity IDs in a federation.'),
  names: z.record(text, sentName).optional().meta({
    title: 'names by name',
    description: 'The name that it wants each attribute under.',
  }),
  constants: z
    .record(sentName, z.union([plainText, z.array(plainText)], 'be text, or a list of texts'))
    .optional()
    .meta({
      title: 'text or lists, by name',
      description: 'Attributes or claims that it gets for everyone.',
    }),
  allow: z
    .record(text, z.array(text).min(1, 'list at least one value'))
    .refine((lists) => Object.keys(lists).length > 0, 'name at least one attribute')
    .optional()
    .meta({
      title: 'lists of text, by name',
      description:
        'Let in only people who have one of these values, from the directory or from one of `homes`.',
    }),
};

export const encrypt = flag
  .default(true)
  .describe('Encrypt assertions, if its metadata has a key for that.');

export const cipher = z
  .enum(['aes256-gcm', 'aes128-gcm', 'aes256-cbc', 'aes128-cbc'])
  .optional()
  .describe('Encrypt with this, whatever its metadata declares.');

export const unsolicited = flag
  .default(false)
  .describe('Let a link to Stile start its logins, if it cannot send a request.');

export const service = z.strictObject({
  name: name.describe('Used in commands and logs.'),
  ...servicePolicy,
  saml: z.strictObject({ ...metadataSource, encrypt, cipher, unsolicited }).optional(),
  secondFactorOnly: secondFactorOnly.optional(),
  oidc: z
    .strictObject({
      clientId: text.describe('Its client ID.'),
      clientSecret: text
        .optional()
        .describe('Without one it is a public client, which must use PKCE.'),
      redirectUris: z
        .array(redirectUri)
        .describe(
          'Where answers may go. Compared whole, but a public client may use any port on loopback, and a scheme of its own.',
        ),
      deviceFlow: flag
        .default(false)
        .describe('Let it log in by a code that the user enters in any browser (RFC 8628).'),
      responseTypes: z
        .array(z.enum(['code', 'id_token']))
        .min(1)
        .default(['code'])
        .describe('The flows that it may use.'),
      postLogoutRedirectUris: z
        .array(redirectUri)
        .default([])
        .describe('Where users may be sent after logout.'),
      backchannelLogoutUri: endpoint.optional().describe('Where it is told that a session ended.'),
      apis: z
        .array(name)
        .default([])
        .describe('The entries of `apis` that it may get access tokens for.'),
    })
    .optional(),
});

const oauthScope = z
  .string()
  .regex(/^[!#-[\]-~]+$/, 'be one scope, in ASCII, without spaces or quotes')
  .meta({ title: 'text' });

export const api = z.strictObject({
  name: name.describe('What services list under `oidc.apis`.'),
  audience: uri.describe('The `resource` that clients ask for, and the `aud` of its tokens.'),
  scopes: z.array(oauthScope).default([]).describe('The scopes that its tokens may carry.'),
  clientId: text
    .optional()
    .describe('The client, one of `services` with a secret, that the API introspects tokens as.'),
});
