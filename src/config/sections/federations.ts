import { z } from 'zod';
import { homePolicy, sendScoping } from './identity-providers.ts';
import { allowSha1 } from './metadata-source.ts';
import { file, fileOrUrl } from '../values/paths.ts';
import { cipher, encrypt, servicePolicy, unsolicited } from './services.ts';
import { flag, name, text } from '../values/values.ts';

const admitted = z.strictObject({
  entityIds: z.array(text).default([]).describe('Let in these services.'),
  categories: z.array(text).default([]).describe('Let in the services of these entity categories.'),
});

const override = z.strictObject({
  entityId: text.describe('The entity that the settings are for.'),
  ...homePolicy,
  ...servicePolicy,
  allowSha1,
  sendScoping,
  encrypt,
  cipher,
  unsolicited,
});

export const federation = z.strictObject({
  name: name.describe('Used in logs and metrics.'),
  metadata: fileOrUrl.describe('Its signed aggregate.'),
  certificate: file.describe('The certificate whose key must have signed the aggregate.'),
  allowSha1: flag.default(false).describe('Accept an aggregate signed with SHA-1.'),
  include: z.array(text).optional().describe('Use only these entity IDs.'),
  exclude: z.array(text).default([]).describe('Never use these entity IDs.'),
  services: z
    .union([z.literal('all'), admitted], 'be all, or have entityIds or categories')
    .prefault({})
    .meta({
      title: '`all`, or the keys below',
      description: 'Which of its services may use Stile. Without this, none.',
    }),
  releaseOnRequest: z
    .array(name)
    .optional()
    .describe(
      'The attributes that its services under a Code of Conduct get, if their metadata requests them.',
    ),
  overrides: z.array(override).default([]),
});
