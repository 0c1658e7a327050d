import { z } from 'zod';
import type { DirectorySettings } from '../../directory/directory.ts';
import { COMPARISON, PLACEHOLDERS, placeholdersIn } from '../../directory/ldap/placeholders.ts';
import {
  MAIL_VERIFIED,
  settableNames,
  type CustomAttribute,
} from '../../login/records/attributes.ts';
import { file } from '../values/paths.ts';
import { country } from './sms.ts';
import { endpoint } from '../values/urls.ts';
import { flag, numberFrom, text } from '../values/values.ts';

const http = z.strictObject({
  url: endpoint.describe('Gets a POST before each answer and each refresh.'),
  token: z
    .string()
    .regex(/^[!-~]+$/, 'be made of ASCII letters, digits and signs, with no space')
    .optional()
    .meta({ title: 'text', description: 'Sent as `Authorization: Bearer`.' }),
});

const ldapName = z
  .string()
  .regex(/^[a-z][\w-]*(;[\w-]+)*$/i, 'be the name of an LDAP attribute')
  .meta({ title: 'name' });

function hasSoundPlaceholders(template: string): boolean {
  const names = placeholdersIn(template);
  return (
    names.some((name) => name !== 'home') &&
    names.every((name) => PLACEHOLDERS.includes(name)) &&
    !/[{}]/.test(template.replace(COMPARISON, ''))
  );
}

const filter = z
  .string()
  .refine(
    hasSoundPlaceholders,
    `name the person as in (eduPersonPrincipalName={eppn}), each whole value being one of ${PLACEHOLDERS.map((name) => `{${name}}`).join(', ')}`,
  )
  .meta({ title: 'filter' });

const ldap = z.strictObject({
  url: z
    .string()
    .refine(
      (url) => /^ldaps:\/\/[^\s/?#@]+\/?$/.test(url) && URL.canParse(url),
      'be ldaps://host or ldaps://host:port',
    )
    .meta({ title: 'URL', description: 'Always `ldaps://`.' }),
  ca: file.optional().describe('PEM certificates to trust in place of the usual authorities.'),
  bind: z
    .strictObject({
      dn: text.describe('Who Stile binds as. Without `bind`, it searches anonymously.'),
      password: text.describe('Its password.'),
    })
    .optional(),
  base: text.describe('The DN below which people are sought.'),
  filter: filter.describe('Finds one person, such as `(eduPersonPrincipalName={eppn})`.'),
  attributes: z
    .record(z.string(), ldapName)
    .default({})
    .meta({ title: 'names by name', description: "The LDAP attribute for each of Stile's." }),
  phone: ldapName.optional().describe('The attribute that holds a trusted phone number.'),
});

export const directorySettings = z
  .strictObject({
    http: http.optional(),
    ldap: ldap.optional(),
    optional: flag.default(false).describe('Let logins go on while the directory fails.'),
    owns: z
      .array(text)
      .default([])
      .describe("Home's values that begin with one of these are dropped."),
    homes: z
      .array(text)
      .min(1, 'name at least one home')
      .optional()
      .describe('Ask only about the people of these homes: names, or entity IDs in a federation.'),
    phoneCountry: country.optional().describe('The country of numbers that have no prefix.'),
    cacheSeconds: numberFrom(0, 600).default(60).describe('How long an answer is used again.'),
  })
  .superRefine(({ http, ldap, homes }, context) => {
    if (!http === !ldap) context.addIssue('have exactly one of http and ldap');
    const names = placeholdersIn(ldap?.filter ?? '');
    // Any home can call someone "alice".
    if (names.includes('identifier') && !names.includes('home') && homes?.length !== 1) {
      const message = 'also compare {home}, unless directory.homes names exactly one home';
      context.addIssue({ code: 'custom', path: ['ldap', 'filter'], message });
    }
  });

export function directoryOf(config: {
  directory?: z.output<typeof directorySettings>;
  attributes?: CustomAttribute[];
}): DirectorySettings | undefined {
  const attributeNames = [...settableNames(config.attributes), MAIL_VERIFIED];
  return config.directory && { ...config.directory, attributeNames };
}
