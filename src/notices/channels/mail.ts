import { appendFile } from 'node:fs/promises';
import type { Channel } from '../notice.ts';
import type { Wording } from '../wording.ts';
import { failureOf, smtpTransport } from './smtp.ts';

/** Has either `url` or `file`. */
export interface MailSettings {
  url?: string;
  file?: string;
  from: string;
  allowPlainText: boolean;
  language: string;
}

export function mailChannel(settings: MailSettings, name: string, wording: Wording): Channel {
  const { url, file = '', from } = settings;
  if (url === undefined) return fileChannel(file, wording);

  return async (notice) => {
    const transport = await smtpTransport(url, settings);
    try {
      await transport.sendMail({
        ...wording.mail(notice),
        from: { name, address: from },
        to: { name: '', address: notice.recipient },
        // The same at every attempt, so that a mailbox can drop the copy that a crash may cause.
        messageId: `<notice.${notice.at}.${notice.id}${from.slice(from.lastIndexOf('@'))}>`,
        headers: { 'Auto-Submitted': 'auto-generated' },
      });
      return { outcome: 'sent' };
    } catch (error) {
      return failureOf(error);
    } finally {
      transport.close();
    }
  };
}

function fileChannel(file: string, wording: Wording): Channel {
  return async (notice) => {
    const line = JSON.stringify({ to: notice.recipient, ...wording.mail(notice) });
    await appendFile(file, `${line}\n`, { mode: 0o600 });
    return { outcome: 'sent' };
  };
}
