import { z } from 'zod';
import { fileToMake } from '../values/paths.ts';
import { email, flag } from '../values/values.ts';

function isSmtpUrl(text: string): boolean {
  if (!/^smtps?:\/\/[^\s/?#]+\/?$/.test(text) || !URL.canParse(text)) return false;
  try {
    return decodeURIComponent(text) !== '';
  } catch {
    return false;
  }
}

export const mail = z
  .strictObject({
    url: z
      .string()
      .refine(isSmtpUrl, 'be smtp://USER:PASSWORD@HOST:PORT or smtps://…, percent-encoded')
      .optional()
      .meta({
        title: 'URL',
        description: 'The mail server for notices: `smtp://` (STARTTLS, 587) or `smtps://` (465).',
      }),
    file: fileToMake
      .optional()
      .describe('For trials, in place of `url`: gets a line of JSON for each message.'),
    from: email.describe("The sender's address."),
    allowPlainText: flag
      .default(false)
      .describe('Use no TLS with an `smtp://` server, even if it offers it.'),
    language: z
      .string()
      .regex(/^[a-z]{2,3}$/, 'be a language code, such as en or cs')
      .default('en')
      .meta({ title: 'text', description: 'Of notices to users whose language is not known.' }),
  })
  .refine(
    ({ url, file }) => (url === undefined) !== (file === undefined),
    'have one of url and file',
  );
