import { lockAccounts } from '../accounts/operation.ts';
import { MINUTE, type Clock } from '../platform/clock.ts';
import { sql, type Queries } from '../platform/database.ts';
import { contactsOf, type Contacts } from './contacts.ts';
import { UNTOLD } from './events.ts';
import type { ChannelName, Notice } from './notice.ts';
import { enqueue, type NewNotice } from './queue.ts';

/**
 * Notices are made from the audit rows of a transaction, so whatever a change records is told
 * without its author's asking. Each transaction that changes an account has one of these.
 */
export interface Watch {
  /** Remembers where the owners can be told. Call it before a phone or an identity changes. */
  before(...accountIds: string[]): Promise<void>;
  /** Call it last in the transaction. Covers the accounts given here and to `before`. */
  store(...accountIds: string[]): Promise<void>;
  /** Call it after the commit. It only saves the wait for the next round, and never rejects. */
  send(): Promise<void>;
}

export interface Notices {
  /** `language` is that of the user's page, if the change is their own. */
  watch(transaction: Queries, language?: string): Watch;
}

interface Change extends Pick<Notice, 'accountId' | 'event' | 'reference' | 'at'> {
  actor: string;
  detail: Record<string, unknown>;
}

const nothing = (): Promise<void> => Promise.resolve();
const UNWATCHED: Watch = { before: nothing, store: nothing, send: nothing };

/** A command has no `send`: it stores its notices, and a server finds them. */
export function createNotices(
  configured: Partial<Record<ChannelName, unknown>>,
  clock: Clock,
  send: (ids: number[]) => Promise<void> = nothing,
): Notices {
  if (!configured.mail && !configured.sms) return { watch: () => UNWATCHED };

  function recipientsOf(change: Change, { addresses, phone }: Contacts): [ChannelName, string][] {
    // The directory gives a first number at the first login, which is no news to its owner.
    if (phone === null && ['home', 'directory'].includes(change.actor)) return [];
    // Whoever has just read a code off the phone needs no notice on it.
    const justTexted = change.event === 'factor-added' && change.detail.allowedBy === 'sms';
    const numbers = configured.sms && phone !== null && !justTexted ? [phone] : [];
    return [
      ...(configured.mail ? addresses : []).map((to): [ChannelName, string] => ['mail', to]),
      ...numbers.map((to): [ChannelName, string] => ['sms', to]),
    ];
  }

  return {
    watch(transaction, language) {
      const begunAt = clock();
      const known = new Map<string, Contacts>();
      let stored: number[] = [];

      async function remember(accountIds: string[]): Promise<void> {
        const unknown = accountIds.filter((id) => !known.has(id));
        if (unknown.length === 0) return;
        await lockAccounts(transaction, ...unknown);
        const found = await contactsOf(transaction, unknown, begunAt);
        for (const contacts of found) known.set(contacts.accountId, contacts);
      }

      return {
        before: (...accountIds) => remember(accountIds),
        async store(...accountIds) {
          const changes = await changesMade(transaction, [...known.keys(), ...accountIds], begunAt);
          if (changes.length === 0) return;
          const changed = changes.map(({ accountId }) => accountId);
          await remember(changed);
          if (language) await keepLanguage(transaction, changed, language);

          const notices = changes.flatMap((change): NewNotice[] => {
            const contacts = known.get(change.accountId);
            if (!contacts) return [];
            return recipientsOf(change, contacts).map(([channel, recipient]) => ({
              ...change,
              channel,
              recipient,
              language: language ?? contacts.language,
              actorKind: kindOf(change.actor),
            }));
          });
          stored = await enqueue(transaction, notices);
        },
        send: () => (stored.length > 0 ? send(stored) : nothing()),
      };
    },
  };
}

/** The rows that this transaction has written. The time only narrows the search, and may slip. */
async function changesMade(
  transaction: Queries,
  accountIds: string[],
  begunAt: number,
): Promise<Change[]> {
  if (accountIds.length === 0) return [];
  const changes = await transaction.all<Change>(sql`
    SELECT account_id AS "accountId", event, actor, reference, at, detail FROM audit
    WHERE account_id = ANY (${accountIds}) AND at >= ${new Date(begunAt - MINUTE)}
      AND xmin = pg_current_xact_id()::xid AND event <> ALL (${UNTOLD})
    ORDER BY id`);
  // Adding an organisation that had an account is one change, with a row for each half.
  const linked = changes.some(({ event }) => event === 'identity-added');
  return changes.filter(({ event }) => !(linked && event === 'account-merged'));
}

async function keepLanguage(queries: Queries, ids: string[], language: string): Promise<void> {
  await queries.run(sql`
    UPDATE accounts SET language = ${language}
    WHERE id = ANY (${ids}) AND language IS DISTINCT FROM ${language}`);
}

function kindOf(actor: string): Notice['actorKind'] {
  if (actor === 'user' || actor === 'home') return 'user';
  return actor === 'directory' ? 'directory' : 'help-desk';
}
