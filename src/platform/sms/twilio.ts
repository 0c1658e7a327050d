import type { Twilio } from 'twilio';
import { SECOND } from '../clock.ts';
import { tlsAgent } from '../outgoing/agents.ts';
import { ProxyError, proxyFor } from '../outgoing/proxy-settings.ts';
import type { SmsFailure, SmsResult, SmsSender } from './sms-sender.ts';

export interface TwilioSettings {
  accountSid: string;
  authToken: string;
  /** A number, an alphanumeric sender, or the SID of a messaging service. */
  from: string;
  apiUrl?: string;
  timeoutSeconds: number;
}

/** As long as a code lives. Twilio would otherwise keep trying for hours. */
const VALIDITY_SECONDS = 600;

const KNOWN_ERRORS = new Map<unknown, [SmsFailure, string]>([
  [21211, ['bad-number', 'the number is not valid']],
  [21610, ['bad-number', 'its owner has unsubscribed']],
  [21614, ['bad-number', 'the number cannot take text messages']],
  [20429, ['busy', 'too many requests']],
  [20003, ['unavailable', 'check sms.accountSid and sms.authToken']],
  [21606, ['unavailable', 'sms.from cannot send text messages']],
  [21608, ['unavailable', 'a trial account sends to verified numbers only']],
]);

export function twilioSender(settings: TwilioSettings): SmsSender {
  const { from, timeoutSeconds } = settings;
  const sender = /^MG[0-9a-f]{32}$/.test(from) ? { messagingServiceSid: from } : { from };
  let client: Promise<Twilio> | undefined;

  return async (to, body) => {
    try {
      const { messages } = await (client ??= createClient(settings));
      const sending = messages.create({ ...sender, to, body, validityPeriod: VALIDITY_SECONDS });
      await within(timeoutSeconds * SECOND, sending);
      return { sent: true };
    } catch (error) {
      return explain(error);
    }
  };
}

async function createClient(settings: TwilioSettings): Promise<Twilio> {
  // The SDK is slow to load, and most processes never send.
  const { default: twilio } = await import('twilio');
  const timeout = Math.ceil(settings.timeoutSeconds * SECOND);
  const httpClient = new twilio.RequestClient({ timeout });
  const client = twilio(settings.accountSid, settings.authToken, { httpClient });
  if (settings.apiUrl !== undefined) client.api.baseUrl = settings.apiUrl;
  // The SDK by itself knows only HTTP_PROXY, and takes it for https. That still counts.
  const { HTTPS_PROXY, HTTP_PROXY, TWILIO_CA_BUNDLE } = process.env;
  const env = { ...process.env, HTTPS_PROXY: HTTPS_PROXY || HTTP_PROXY };
  const proxy = proxyFor(new URL(client.api.baseUrl), env);
  httpClient.axios.defaults.httpsAgent = tlsAgent(proxy, TWILIO_CA_BUNDLE);
  return client;
}

/** The SDK's own time-out ends silence only, not a wait for a socket or an answer that trickles. */
function within(timeout: number, work: Promise<unknown>): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const late = Object.assign(new Error('timed out'), { code: 'ETIMEDOUT' });
    const timer = setTimeout(() => reject(late), timeout);
    work.finally(() => clearTimeout(timer)).then(resolve, reject);
  });
}

/** Goes by codes alone: Twilio's messages quote the phone number. */
function explain(error: unknown): SmsResult {
  const code = error instanceof Error && 'code' in error ? error.code : undefined;
  const status = error instanceof Error && 'status' in error ? error.status : undefined;
  const failed = (failure: SmsFailure, why: string): SmsResult => ({
    sent: false,
    failure,
    cause: `Twilio: ${why}`,
  });

  const ofProxy = [error, error instanceof Error && error.cause].find(
    (e) => e instanceof ProxyError,
  );
  if (ofProxy) return failed('unavailable', ofProxy.message);
  const known = KNOWN_ERRORS.get(code);
  if (known) return failed(known[0], `error ${String(code)}, ${known[1]}`);
  if (code === 'ETIMEDOUT' || code === 'ECONNABORTED') {
    return failed('timed-out', 'no answer in time');
  }
  if (typeof status === 'number') {
    const which = typeof code === 'number' ? `, error ${code}` : '';
    return failed(status === 429 ? 'busy' : 'unavailable', `HTTP ${status}${which}`);
  }
  return failed('unavailable', typeof code === 'string' ? code : 'an unreadable answer');
}
