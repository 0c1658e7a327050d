import { z } from 'zod';
import { endpoint, link, uri } from '../values/urls.ts';
import { count, email, flag, text } from '../values/values.ts';

/** As `xml:lang` allows. */
const LANGUAGE = /^[a-z]{2,3}(-[a-zA-Z\d]{1,8})*$/;

/** A single value is the English one. */
function byLanguage(value: z.ZodString, what: string): z.ZodType<Record<string, string>> {
  const values = z
    .record(z.string().regex(LANGUAGE), value, {
      error: ({ code }) =>
        code === 'invalid_key'
          ? 'stand under a language tag, such as en'
          : `be one ${what}, or one for each language: { en: …, cs: … }`,
    })
    .refine((given) => Object.keys(given).length > 0, 'have at least one language');
  return z
    .preprocess((given) => (typeof given === 'string' ? { en: given } : given), values)
    .meta({ title: `${what}, or one by language` });
}

const texts = byLanguage(text, 'text');
const links = byLanguage(link, 'URL');

const contact = z
  .string()
  .transform((written) => {
    const [, name, address = written] = /^([^<>]*)<([^<>]*)>$/.exec(written) ?? [];
    return { name: name?.trim() || undefined, email: address };
  })
  .refine(
    (given) => email.safeParse(given.email).success,
    'be an e-mail address, or a name and one: Help desk <help@example.org>',
  )
  .meta({ title: '`address`, or `Name <address>`' })
  .optional();

const uris = z.array(uri).default([]);

export const ownMetadata = z
  .strictObject({
    displayName: texts.optional().describe("Stile's name, in place of `branding.name`."),
    description: texts.optional().describe('What it is for, in a sentence.'),
    informationUrl: links.optional().describe('A page that tells more.'),
    privacyUrl: links.optional().describe('The privacy notice.'),
    errorUrl: link.optional().describe('Where services send a user whose login they cannot use.'),
    logo: z
      .strictObject({
        url: endpoint.describe('An image that other sites show beside the name.'),
        width: count.describe('In pixels.'),
        height: count.describe('In pixels.'),
      })
      .optional(),
    organisation: z
      .strictObject({
        name: texts.describe('The legal name of the organisation that runs Stile.'),
        displayName: texts.optional().describe('Its everyday name, if that differs.'),
        url: links.describe('Its web site.'),
      })
      .optional(),
    contacts: z
      .strictObject({
        technical: contact.describe('For other operators. `contact` is listed too.'),
        administrative: contact.describe('For the federation, on matters of policy.'),
        support: contact.describe('For users.'),
        security: contact.describe('For security incidents.'),
      })
      .prefault({}),
    categories: z
      .strictObject({
        sp: uris.describe("Stile's entity categories as a service of home organisations."),
        idp: uris.describe('Its entity categories as an identity provider.'),
        supported: uris.describe('The categories of services that it declares support for.'),
      })
      .prefault({}),
    sirtfi: flag.default(false).describe('Declare that you comply with Sirtfi.'),
    sirtfi2: flag.default(false).describe('Declare version 2 of Sirtfi, and so version 1 too.'),
  })
  .refine(({ sirtfi, sirtfi2, contacts }) => !(sirtfi || sirtfi2) || contacts.security, {
    path: ['contacts', 'security'],
    error: 'be given, since Sirtfi demands a security contact',
  });
