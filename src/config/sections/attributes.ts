import { z } from 'zod';
import { flag, name, text } from '../values/values.ts';

export const plainText = text.regex(/^[^\p{Cc}\p{Cs}\uFFFE\uFFFF]*$/u, 'hold no control character');

/** Some services want names with spaces, such as "First Name". */
export const sentName = plainText
  .regex(/^\S(.*\S)?$/, 'have no space at either end')
  .meta({ title: 'text' });

export const customAttribute = z.strictObject({
  name: name.describe('What `release` and the other keys call it.'),
  saml: sentName
    .optional()
    .describe('Its name in SAML, from homes and to services, if not `name`.'),
  claim: sentName.optional().describe('Its claim, likewise. It comes with the scope `profile`.'),
  single: flag.default(false).describe('As a claim it is its first value, not a list.'),
});
