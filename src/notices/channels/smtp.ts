import type { Transporter } from 'nodemailer';
import { z } from 'zod';
import { SECOND } from '../../platform/clock.ts';
import { trustedAuthorities } from '../../platform/outgoing/authorities.ts';
import { messageOf } from '../../platform/problem.ts';
import { isProtected } from '../../platform/outgoing/protected-url.ts';
import type { Delivery } from '../notice.ts';

/** The URL is taken apart here: given whole, nodemailer would read any of its options from it. */
export async function smtpTransport(
  url: string,
  { allowPlainText }: { allowPlainText: boolean },
): Promise<Transporter> {
  const { createTransport } = await import('nodemailer');
  const { protocol, hostname, port, username, password } = new URL(url);
  const secure = protocol === 'smtps:';
  const plain = !secure && allowPlainText;
  // A local server may demand STARTTLS, yet no authority certifies a loopback address.
  const local = !secure && isProtected(`http://${hostname}`);
  return createTransport({
    host: hostname.replace(/^\[|\]$/g, ''),
    port: Number(port || (secure ? 465 : 587)),
    secure,
    ignoreTLS: plain,
    requireTLS: !plain && !local,
    tls: plain || local ? { rejectUnauthorized: false } : { secureContext: trustedAuthorities() },
    auth: username
      ? { user: decodeURIComponent(username), pass: decodeURIComponent(password) }
      : undefined,
    dnsTimeout: 10 * SECOND,
    connectionTimeout: 10 * SECOND,
    greetingTimeout: 10 * SECOND,
    socketTimeout: 20 * SECOND,
  });
}

const answer = z.object({ command: z.string(), responseCode: z.number(), response: z.string() });
const NO_SUCH_MAILBOX = [501, 550, 551, 553];
/** Said of one recipient, but the fault is in Stile's settings, and mending them must lose nothing. */
const POLICY = /\b5\.7\.\d|relay(?! recipient)|authenticat|sender/i;

export function failureOf(error: unknown): Delivery {
  const { data } = answer.safeParse(error);
  if (!data) return { outcome: 'outage', cause: withoutAddresses(messageOf(error)) };

  const { command, responseCode, response } = data;
  const cause = withoutAddresses(`${command}: ${response}`);
  if (command !== 'RCPT TO') return { outcome: command === 'DATA' ? 'deferred' : 'outage', cause };
  const isForGood = NO_SUCH_MAILBOX.includes(responseCode) && !POLICY.test(cause);
  return { outcome: isForGood ? 'refused' : 'deferred', cause };
}

function withoutAddresses(text: string): string {
  return text.slice(0, 300).replace(/\S+@\S+/g, '…');
}
