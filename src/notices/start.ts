import type { Platform } from '../platform/platform.ts';
import { mailChannel, withinLimit, type MailSettings } from './channels/mail.ts';
import { smsChannel, type SendText } from './channels/sms.ts';
import { startCourier } from './courier.ts';
import { createNotices, type Notices } from './notices.ts';
import { createWording, type Sender } from './wording.ts';

interface Settings {
  branding: Sender;
  mail?: MailSettings;
  sendText?: SendText;
}

/** The notices of a server, which also sends them. */
export function startNotices(
  platform: Platform,
  { branding, mail, sendText }: Settings,
): Notices & { stop(): Promise<void> } {
  const wording = createWording(platform.pages, branding, mail?.language);
  const byMail =
    mail &&
    startCourier(
      platform,
      'mail',
      withinLimit(platform, mailChannel(mail, branding.name, wording)),
    );
  const bySms = sendText && startCourier(platform, 'sms', smsChannel(sendText, wording));

  return {
    // Mail waits for the next round: a server that hangs must not hold a page up, or pile up sockets.
    ...createNotices(
      { mail: byMail, sms: bySms },
      platform.clock,
      bySms && ((ids) => bySms.send(ids)),
    ),
    async stop() {
      await Promise.all([byMail?.stop(), bySms?.stop()]);
    },
  };
}
