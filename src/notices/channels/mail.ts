import { appendFile } from 'node:fs/promises';
import { HOUR } from '../../platform/clock.ts';
import { sql } from '../../platform/database.ts';
import type { Platform } from '../../platform/platform.ts';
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

/** For each kind of change to one account, so that a run of renames silences no other notice. */
export const CHANGES_AN_HOUR = 10;

/** Home names the address, so without a limit any user could have a stranger's mailbox flooded. */
export function withinLimit(
  { database, clock }: Pick<Platform, 'database' | 'clock'>,
  channel: Channel,
): Channel {
  return async (notice) => {
    const changes = await database.run(sql`
      SELECT FROM audit
      WHERE account_id = ${notice.accountId} AND event = ${notice.event}
        AND at > ${new Date(clock() - HOUR)} AND at <= ${new Date(notice.at)}
      LIMIT ${CHANGES_AN_HOUR + 1}`);
    return changes > CHANGES_AN_HOUR
      ? { outcome: 'limited', cause: 'mail-limit' }
      : channel(notice);
  };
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
