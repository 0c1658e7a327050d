import { FORMER_MAIL_LIFETIME } from '../accounts/lifetimes.ts';
import { sql, type Queries } from '../platform/database.ts';

/** Where an account's owner can be told. */
export interface Contacts {
  accountId: string;
  phone: string | null;
  /** Of all its identities. */
  addresses: string[];
  language: string | null;
}

/** One mailbox and nothing else: home writes this text, and could list others or add a header. */
const MAILBOX = /^[\p{L}\p{N}#$&'*+/=?^_`{|}~.-]{1,64}@[\p{L}\p{N}-]+(\.[\p{L}\p{N}-]+)+$/u;

export async function contactsOf(
  queries: Queries,
  accountIds: string[],
  now: number,
): Promise<Contacts[]> {
  const rows = await queries.all<Contacts>(sql`
    SELECT id AS "accountId", phone, language,
           array(SELECT address FROM identities, unnest(ARRAY[mail, CASE
                   WHEN mail_changed_at > ${new Date(now - FORMER_MAIL_LIFETIME)} THEN former_mail
                 END]) AS address
                 WHERE account_id = accounts.id AND address IS NOT NULL) AS addresses
    FROM accounts WHERE id = ANY (${accountIds})`);
  return rows.map((row) => ({ ...row, addresses: mailboxesAmong(row.addresses) }));
}

function mailboxesAmong(addresses: string[]): string[] {
  const mailboxes = addresses.filter((address) => address.length <= 254 && MAILBOX.test(address));
  return [...new Map(mailboxes.map((address) => [address.toLowerCase(), address])).values()];
}
