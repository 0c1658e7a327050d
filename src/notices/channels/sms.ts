import type { Channel, Delivery } from '../notice.ts';
import type { Wording } from '../wording.ts';

/** Sends within the operator's limits. Resolves to a fault, or to nothing. */
export type SendText = (text: {
  kind: 'notice';
  event: string;
  accountId: string;
  phone: string;
  body: string;
}) => Promise<{ fault: string } | undefined>;

const OUTCOMES: Record<string, Delivery['outcome']> = {
  'sms-country': 'refused',
  'sms-bad-number': 'refused',
  'sms-limit': 'limited',
};

export function smsChannel(send: SendText, wording: Wording): Channel {
  return async (notice) => {
    const { event, accountId, recipient: phone } = notice;
    const failed = await send({
      kind: 'notice',
      event,
      accountId,
      phone,
      body: wording.sms(notice),
    });
    if (!failed) return { outcome: 'sent' };
    return { outcome: OUTCOMES[failed.fault] ?? 'outage', cause: failed.fault };
  };
}
