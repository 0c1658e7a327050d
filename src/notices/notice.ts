export type ChannelName = 'mail' | 'sms';

/** Word of one change, to one address or number. */
export interface Notice {
  id: number;
  channel: ChannelName;
  recipient: string;
  language: string | null;
  accountId: string;
  event: string;
  actorKind: 'user' | 'help-desk' | 'directory';
  reference: string | null;
  at: number;
  /** The present one included. */
  attempts: number;
}

/**
 * `refused` is for good, `deferred` concerns this notice alone, `limited` says that its like has just
 * been sent or the quota is spent, and `outage` concerns all. No cause holds an address or a number.
 */
export type Delivery =
  { outcome: 'sent' } | { outcome: 'refused' | 'deferred' | 'limited' | 'outage'; cause: string };

export type Channel = (notice: Notice) => Promise<Delivery>;
