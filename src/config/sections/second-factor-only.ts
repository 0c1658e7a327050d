import { z } from 'zod';
import { isRefedsClass } from '../../login/records/caller.ts';
import { knownClasses } from '../../login/records/levels.ts';
import { name, text } from '../values/values.ts';

const stars = (pattern: string): number => pattern.split('*').length - 1;

const classes = z
  .record(text, z.enum(['mfa', 'phishing-resistant']))
  .refine((levels) => Object.keys(levels).length > 0, 'name at least one class')
  .refine(
    (levels) =>
      !Object.keys(levels).some((uri) => isRefedsClass(uri) || knownClasses(true).has(uri)),
    'hold only classes of your own, and none of REFEDS or for passwords: Stile sees one factor',
  );

export const secondFactorOnly = z
  .strictObject({
    subjects: z
      .array(text)
      .min(1)
      .describe('The NameIDs that it may ask about. `*` stands for any text.'),
    classes: classes.meta({
      title: '`mfa` or `phishing-resistant`, by class',
      description: 'The classes that it may ask for: any factor, or a passkey with a PIN.',
    }),
    user: text
      .refine((pattern) => stars(pattern) === 1, 'have one *, as in "*@example.edu"')
      .optional()
      .describe("The person's name, with `*` for what it matched in `subjects`. Else the NameID."),
    home: name
      .optional()
      .describe(
        'The identity provider, or other such service, whose people and factors it shares.',
      ),
    formerIds: z
      .array(text)
      .optional()
      .describe('Its earlier entity IDs, whose people keep their accounts.'),
  })
  // Otherwise two subjects could come to one name.
  .refine(
    ({ subjects: [first = '', ...more], user }) =>
      user === undefined || (more.length === 0 && stars(first) === 1),
    { path: ['subjects'], error: 'be one pattern with one *, since user is set' },
  );
