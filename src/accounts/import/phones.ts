import { sql, type Queries } from '../../platform/database.ts';
import { setPhones } from '../changes.ts';
import { expectPeople, newcomer, reserveNames } from '../search/find-accounts.ts';
import type { HomeRules } from '../identities/arrival.ts';
import { expectedName } from '../identifiers.ts';
import { readPhone } from '../values/cells.ts';
import type { CountryCode } from '../values/phone-number.ts';
import { quoted, unreadable, type Faults, type Place } from './faults.ts';
import { readName, readTable } from './files/table.ts';
import type { TextFile } from './files/text-file.ts';
import { accountsOfUsers } from './named-accounts.ts';
import { batchesOf, countOf, disagreeing, forbid, readInBatches, stage } from './staging.ts';
import type { Import } from './staging.ts';

export interface PhoneRow extends Place {
  name: string;
  /** In E.164. */
  phone: string;
}

/** `country` is that of the numbers that have no prefix. */
export async function* readPhoneList(
  file: TextFile,
  country: CountryCode | undefined,
  faults: Faults,
): AsyncGenerator<PhoneRow> {
  try {
    for await (const row of readTable(file, { required: ['user', 'phone'] }, faults)) {
      const [name, number] = [row.cell('user'), row.cell('phone')];
      const [user, phone] = [readName(file, name), readPhone(number, country)];
      if ('fault' in user) faults.add(row, `the user${quoted(name)} ${user.fault}`);
      if ('fault' in phone) {
        const whose = 'fault' in user ? '' : ` of${quoted(name)}`;
        faults.add(row, `the phone${quoted(number)}${whose} ${phone.fault}`);
      } else if ('value' in user) {
        yield { position: row.position, place: row.place, name, phone: phone.value };
      }
    }
  } catch (error) {
    throw unreadable(file.name, error);
  }
}

/** Finds whose each number is. Throws a `Refusal` if any row is bad. */
export async function planPhones(
  run: Import,
  home: HomeRules,
  rows: AsyncIterable<PhoneRow>,
): Promise<void> {
  const { transaction, faults } = run;
  await reserveNames(transaction, home);
  // The person is the account if there is one, and else the name that it will be expected under.
  await transaction.run(sql`
    CREATE TEMPORARY TABLE phone_rows (
      position integer, place text, name text, phone text, account_id text, person text COLLATE "C"
    ) ON COMMIT DROP`);

  for await (const batch of readInBatches(rows, run.progress)) {
    const found = await accountsOfUsers(run, home, batch, ({ name }) => name);
    const placed = [...found].map(([row, accountId]) => ({
      ...row,
      account_id: accountId,
      person: accountId ?? `new ${expectedName(row.name)}`,
    }));
    await stage(transaction, sql`phone_rows`, placed);
  }

  await forbid<PhoneRow & { earlier: PhoneRow }>(
    run,
    disagreeing(sql`phone_rows`, sql`person`, sql`phone`),
    ({ name, phone, earlier }) => {
      const alias = name === earlier.name ? '' : ` as${quoted(earlier.name)}`;
      return `the user${quoted(name)} has two numbers: ${phone} here, and ${earlier.phone}${alias} on ${earlier.place}`;
    },
  );
  faults.refuseIfAny();
}

const EACH_PERSON = sql`SELECT DISTINCT ON (person) * FROM phone_rows ORDER BY person, position`;

/** Each person once, in the order of the file. */
export function plannedPhones(transaction: Queries): AsyncGenerator<PhoneRow[]> {
  return batchesOf(transaction, sql`SELECT * FROM (${EACH_PERSON}) AS firsts ORDER BY position`);
}

export interface PhoneCounts {
  /** People who have no account yet. */
  added: number;
  changed: number;
  unchanged: number;
}

/** Is given the accounts whose numbers are about to be replaced, and resolves to what then tells them. */
export type TellOwners = (accountIds: string[]) => Promise<() => Promise<void>>;

export async function storePhones(
  run: Import,
  home: HomeRules,
  tellOwners?: TellOwners,
): Promise<PhoneCounts> {
  const { transaction, at } = run;
  const total = await countOf(transaction, sql`SELECT FROM phone_rows GROUP BY person`);
  let [done, added, set] = [0, 0, 0];
  // Accounts that are in use come last, so that they are locked for the shortest time.
  const planned = batchesOf<PhoneRow & { account_id: string | null }>(
    transaction,
    sql`SELECT name, phone, account_id FROM (${EACH_PERSON}) AS firsts ORDER BY account_id NULLS FIRST, position`,
  );
  for await (const batch of planned) {
    const people = batch.map(({ name, phone, account_id: accountId }) =>
      accountId === null
        ? { ...newcomer(name), phone, isNew: true }
        : { accountId, name, phone, isNew: false },
    );
    const newcomers = people.filter(({ isNew }) => isNew);
    await expectPeople(transaction, home, newcomers, at);
    added += newcomers.length;
    const tell = await tellOwners?.(await losingTheirNumber(transaction, people));
    set += await setPhones(run, people, 'import');
    await tell?.();
    run.progress('Wrote', (done += batch.length), total);
  }
  return { added, changed: set - added, unchanged: total - set };
}

async function losingTheirNumber(
  queries: Queries,
  people: { accountId: string; phone: string }[],
): Promise<string[]> {
  const rows = await queries.all<{ id: string }>(sql`
    SELECT id FROM accounts
    JOIN unnest(${people.map(({ accountId }) => accountId)}::text[],
                ${people.map(({ phone }) => phone)}::text[]) AS given (id, phone) USING (id)
    WHERE accounts.phone <> given.phone`);
  return rows.map(({ id }) => id);
}
