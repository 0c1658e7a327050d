import type { Translate } from '../platform/pages/catalogue.ts';
import type { Branding, Pages } from '../platform/pages/pages.ts';
import { timeText } from '../platform/text/time-text.ts';
import { wordedAs } from './events.ts';
import type { Notice } from './notice.ts';

export type Sender = Pick<Branding, 'name' | 'helpDesk'>;

/**
 * Only the catalogue and the operator write here. A name that a home or an intruder chose could read
 * as advice, and a mail program would make a link of an address in it.
 */
export interface Wording {
  sms(notice: Notice): string;
  mail(notice: Notice): { subject: string; text: string };
}

export function createWording(
  pages: Pick<Pages, 'wordsIn'>,
  { name, helpDesk }: Sender,
  fallback = 'en',
): Wording {
  const wordsFor = ({ language }: Notice): Translate => pages.wordsIn(language ?? fallback);

  return {
    sms(notice) {
      const t = wordsFor(notice);
      const change = t(`notice.${wordedAs(notice.event)}`);
      return t(notice.actorKind === 'user' ? 'sms.notice' : 'sms.notice-by-other', {
        name,
        change,
      });
    },
    mail(notice) {
      const t = wordsFor(notice);
      const { actorKind, reference, at } = notice;
      const change = t(`notice.${wordedAs(notice.event)}`);
      const time = timeText(at).replace('T', ' ').replace('Z', ' UTC');
      const paragraphs = [
        [change],
        [
          t('mail.when', { time }),
          t(`mail.by-${actorKind}`),
          reference && t('mail.reference', { reference }),
        ],
        [
          t(actorKind === 'user' ? 'mail.not-you' : 'mail.not-asked'),
          helpDesk.phone,
          helpDesk.email,
          helpDesk.url,
        ],
        [t('mail.never-asks', { name })],
      ];
      const text = paragraphs.map((lines) => lines.filter(Boolean).join('\n')).join('\n\n');
      return { subject: `${name}: ${change.replace(/\.$/, '')}`, text: `${text}\n` };
    },
  };
}
