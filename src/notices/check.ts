import { messageOf } from '../platform/problem.ts';
import { checkOutbox } from '../platform/sms/check-outbox.ts';
import type { MailSettings } from './channels/mail.ts';
import { smtpTransport } from './channels/smtp.ts';

interface Findings {
  state?: string;
  faults: string[];
  warnings: string[];
}

/** Connects and logs in, but sends nothing. */
export async function checkMail(settings: MailSettings): Promise<Findings> {
  const { url, file = '', allowPlainText } = settings;
  const target = url === undefined ? file : new URL(url).host;
  try {
    if (url === undefined) {
      await checkOutbox(file);
      return { faults: [], warnings: ['e-mail goes to a file, not to users'] };
    }
    await (await smtpTransport(url, settings)).verify();
    const warnings = allowPlainText ? ['allowPlainText: mail and its password cross in clear'] : [];
    return { state: `${target} answers`, faults: [], warnings };
  } catch (error) {
    return { faults: [`${target} takes no mail (${messageOf(error)})`], warnings: [] };
  }
}
