import { randomBytes } from 'node:crypto';
import { personNamed } from '../../src/demo/parties/person.ts';
import { issueActivationCode } from '../../src/accounts/enrolment/activation-codes.ts';
import { dayOf } from '../../src/accounts/identities/visits.ts';
import { sql } from '../../src/platform/database.ts';

let phonesGiven = 0;

/** The people at the stand-in homes, and what a help desk would do for them. */
export function createPeople(database, clock) {
  const known = new Map();

  async function accountId({ home, identifier }) {
    const row = await database.first(sql`
      SELECT account_id FROM identifiers JOIN identities ON id = identity_id
      WHERE identifiers.home = ${home.key} AND value = ${identifier}`);
    return row?.account_id;
  }

  async function openAccount({ home, identifier }) {
    const id = randomBytes(16).toString('hex');
    await database.run(sql`
      WITH account AS (
        INSERT INTO accounts (id, created_at) VALUES (${id}, ${new Date(clock())})
      ), identity AS (
        INSERT INTO identities (id, account_id, home, created_at, last_seen_on)
        VALUES (${id}, ${id}, ${home.key}, ${new Date(clock())}, ${new Date(dayOf(clock()))})
      )
      INSERT INTO identifiers (home, value, kind, identity_id)
      VALUES (${home.key}, ${identifier}, ${home.protocol === 'saml' ? 'subject-id' : 'sub'}, ${id})`);
    return id;
  }

  const accountOf = async (person) => (await accountId(person)) ?? openAccount(person);

  return {
    accountId,
    personFor: (username: string) => known.get(username) ?? personNamed(username),
    person(home, traits = {}) {
      const { username = `ada${randomBytes(4).toString('hex')}` } = traits;
      const identifier = home.protocol === 'saml' ? `${username}@${home.scope}` : username;
      const person = { ...personNamed('ada'), username, home, identifier, ...traits };
      known.set(username, person);
      return person;
    },
    async setPhone(person, phone = `+42060${String(++phonesGiven).padStart(7, '0')}`) {
      const id = await accountOf(person);
      await database.run(sql`UPDATE accounts SET phone = ${phone} WHERE id = ${id}`);
      return phone;
    },
    async activationCode(person) {
      return (await issueActivationCode(database, await accountOf(person), clock())).code;
    },
    async audit(person = undefined) {
      const rows = await database.all(sql`SELECT * FROM audit ORDER BY id`);
      const id = person && (await accountId(person));
      return rows.filter((row) => !person || row.account_id === id);
    },
  };
}
