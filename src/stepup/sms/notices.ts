import type { Response } from 'express';
import { messageOf } from '../../platform/problem.ts';
import type { StepUpParts } from '../parts.ts';
import { phoneOf } from './phones.ts';

/**
 * Tells the account's phone, or the number given, of a change that has been made. The change
 * stands even if the notice cannot be sent, so this never rejects.
 */
export async function notify(
  { database, log, pages, texts, name }: StepUpParts,
  res: Response,
  accountId: string,
  event: string,
  to?: string,
): Promise<void> {
  if (!texts.enabled) return;
  const t = pages.words(res);
  const body = t('sms.notice', { name, change: t(`notice.${event}`) });
  try {
    const phone = to ?? (await phoneOf(database, accountId));
    if (phone) await texts.send({ kind: 'notice', event, accountId, phone, body });
  } catch (error) {
    log.warn({ account: accountId, cause: messageOf(error) }, 'SMS not sent');
  }
}
