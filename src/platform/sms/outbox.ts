import { appendFile } from 'node:fs/promises';
import { messageOf } from '../problem.ts';
import type { SmsSender } from './sms-sender.ts';

/** For trials: appends each message to a file, as a line of JSON, and sends nothing. */
export function outboxSender(file: string): SmsSender {
  return async (to, body) => {
    try {
      await appendFile(file, `${JSON.stringify({ to, body })}\n`, { mode: 0o600 });
      return { sent: true };
    } catch (error) {
      return { sent: false, failure: 'unavailable', cause: `outbox: ${messageOf(error)}` };
    }
  };
}
