import { z } from 'zod';
import { knownClasses } from '../../login/records/levels.ts';
import { metadataSource } from './metadata-source.ts';
import { country } from './sms.ts';
import { issuer } from '../values/urls.ts';
import { count, displayName, domain, flag, name, text } from '../values/values.ts';

const NO_SIGNAL = 'be a sign of MFA, which a password alone does not give';
const mfaClass = text.refine((value) => knownClasses(false).get(value) !== 'single', NO_SIGNAL);
const mfaMethod = text.refine((value) => value !== 'pwd', NO_SIGNAL);

export const homePolicy = {
  displayName: displayName
    .optional()
    .describe('What users see, in place of the name in its metadata.'),
  trustPhone: flag
    .default(false)
    .describe(
      'Take its `mobile` attribute or verified `phone_number` as the trusted phone. Only where a password alone cannot change that number.',
    ),
  phoneCountry: country.optional().describe('The country of its numbers that have no prefix.'),
  attributes: z.record(text, text).optional().meta({
    title: 'names by name',
    description:
      "The name that it sends each of Stile's attributes under, and `mobile`, in place of the usual ones.",
  }),
  scopes: z
    .array(domain)
    .optional()
    .describe('The domains that its scoped values may have, in place of those in its metadata.'),
  identifyBy: text
    .optional()
    .describe('The attribute or claim that accounts are found by, in place of the usual ones.'),
  formerIds: z
    .array(text)
    .optional()
    .describe('Its earlier entity IDs or issuers, whose people keep their accounts.'),
  eppnIdleDays: count
    .optional()
    .describe(
      'If it gives eppns to new people: the days without a login after which an eppn no longer finds its account.',
    ),
  linkWithoutGate: flag
    .optional()
    .describe(
      'Let users add an identity there, if it has no account, on its password alone. Services get nothing from such an identity.',
    ),
  mfa: z
    .strictObject({
      trust: flag.default(true).describe('Whether its word on MFA counts.'),
      ask: z
        .array(text)
        .optional()
        .describe('The classes to ask it for when MFA is wanted, in place of the usual ones.'),
      classes: z
        .array(mfaClass)
        .default([])
        .describe('Further classes or `acr` values that mean MFA.'),
      amr: z.array(mfaMethod).default([]).describe('`amr` values that mean MFA.'),
      attributes: z.record(text, z.array(mfaClass)).default({}).meta({
        title: 'lists of text, by name',
        description: 'Values of attributes or claims that mean MFA.',
      }),
    })
    .prefault({}),
};

export const sendScoping = flag
  .default(false)
  .describe('Tell it which service asks, in `Scoping`. Entra ID refuses that element.');

export const identityProvider = z.strictObject({
  name: name.describe('Used by `--idp`, in logs, and in the OIDC callback address.'),
  ...homePolicy,
  saml: z.strictObject({ ...metadataSource, sendScoping }).optional(),
  oidc: z
    .strictObject({
      issuer: issuer.describe('Exactly as its discovery document states it.'),
      clientId: text.describe("Stile's client ID there."),
      clientSecret: text.describe("Stile's client secret there."),
      clientAuthentication: z
        .enum(['client_secret_basic', 'client_secret_post'])
        .optional()
        .describe(
          'How Stile is registered to send its secret. Without this, by Basic if home offers that.',
        ),
      requestClaims: z
        .array(text)
        .optional()
        .describe(
          'Claims of the ID token to ask for by name, beside `auth_time`, even if home does not advertise the `claims` parameter.',
        ),
      requestScopes: z
        .array(text)
        .optional()
        .describe('The scopes to ask for, in place of the usual ones.'),
    })
    .optional(),
});
