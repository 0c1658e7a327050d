import { outboxSender } from './outbox.ts';
import type { SmsSender } from './sms-sender.ts';
import { twilioSender, type TwilioSettings } from './twilio.ts';

export type SmsProvider =
  ({ provider: 'twilio' } & TwilioSettings) | { provider: 'outbox'; file: string };

export function createSmsSender(settings: SmsProvider): SmsSender {
  switch (settings.provider) {
    case 'twilio':
      return twilioSender(settings);
    case 'outbox':
      return outboxSender(settings.file);
  }
}
