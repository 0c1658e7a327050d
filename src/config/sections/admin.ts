import { z } from 'zod';
import { ROLES } from '../../help-desk/actor.ts';
import { name, text } from '../values/values.ts';

const grant = {
  role: z
    .enum(ROLES)
    .describe(
      'An auditor looks, an agent also looks after users, an admin also merges and deletes.',
    ),
  homes: z
    .array(text)
    .min(1, 'name a home organisation, or be left out')
    .optional()
    .describe('Confines an agent to people whose every identity is at these, by name or ID.'),
};

const staffMember = z.strictObject({
  user: text
    .optional()
    .describe("Stile's identifier of one person. The first entry that fits counts."),
  entitlement: text.optional().describe('Or everyone whom the directory gives this entitlement.'),
  ...grant,
});

const token = z.strictObject({
  name: name.describe('Its name in the audit log.'),
  token: z
    .string()
    .regex(/^[\w.~+/-]{32,}=*$/, 'be 32 random characters or more, as from `openssl rand -hex 32`')
    .meta({ title: 'text', description: 'What a program sends to the API as its bearer token.' }),
  ...grant,
});

export const admin = z.strictObject({
  staff: z.array(staffMember).default([]),
  tokens: z.array(token).default([]),
});
