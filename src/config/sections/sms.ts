import { z } from 'zod';
import { isSupportedCountry, possiblePhone } from '../../accounts/values/phone-number.ts';
import { fileToMake } from '../values/paths.ts';
import { endpoint } from '../values/urls.ts';
import { count, numberFrom, text } from '../values/values.ts';

export const country = z
  .string()
  .toUpperCase()
  .refine(isSupportedCountry, 'be a country code of two letters, such as CZ or GB')
  .meta({ title: 'country code' });

const NAMED_SENDER = /^(MG[0-9a-f]{32}|\d{3,8}|(?=.*[a-zA-Z])[\w &+.-]{1,11})$/;

const sender = z
  .string()
  .refine(
    (from) => NAMED_SENDER.test(from) || possiblePhone(from) !== undefined,
    'be a number with + and its country prefix, a short code, a name of up to 11 characters, or the SID of a messaging service',
  )
  .transform((from) => possiblePhone(from) ?? from)
  .meta({ title: 'text' });

const limits = {
  countries: z.array(country).optional().describe('Send only to numbers of these countries.'),
  perAccountPerHour: count.default(5).describe('Messages to one account.'),
  perNumberPerHour: count.default(10).describe('Messages to one number.'),
  overallPerHour: count.default(1000).describe('Messages in all.'),
};

const twilio = z.strictObject({
  provider: z.literal('twilio').describe('Sends through Twilio.'),
  accountSid: z
    .string()
    .startsWith('AC', 'be an account SID, which starts with AC')
    .meta({ title: 'text', description: 'Twilio: the account.' }),
  authToken: text.describe('Twilio: its auth token.'),
  from: sender.describe(
    'Twilio: a number, a short code, a name, or the SID of a messaging service.',
  ),
  apiUrl: endpoint.optional().describe('Twilio: in place of `https://api.twilio.com`.'),
  timeoutSeconds: numberFrom(0.01, 120).default(10).describe('Twilio: how long to wait for it.'),
  ...limits,
});

const outbox = z.strictObject({
  provider: z.literal('outbox').describe('For trials: sends nothing.'),
  file: fileToMake.describe('Outbox: gets a line `{"to", "body"}` for each message.'),
  ...limits,
});

const providers = [twilio, outbox] as const;
const names = providers.map(({ shape }) => shape.provider.value).join(' or ');

export const sms = z.discriminatedUnion('provider', providers, {
  error: ({ code }: z.core.$ZodRawIssue) => (code === 'invalid_union' ? `be ${names}` : undefined),
});
