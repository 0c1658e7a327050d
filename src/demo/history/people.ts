import { generateSecret } from 'otplib';
import { newId } from '../../accounts/identifiers.ts';
import { dayOf } from '../../accounts/identities/visits.ts';
import { wordsOf } from '../../accounts/search/name-words.ts';
import { DAY } from '../../platform/clock.ts';
import { sql, type Queries } from '../../platform/database.ts';
import type { Sealer } from '../../platform/keys/sealer.ts';

export const DAYS = 28;

const GIVEN_NAMES = `Dana Ben Chloe Emil Farah Goran Hana Ivo Jun Kira Luis Mina Noor Oskar Priya
  Quinn Rosa Sami Tereza Umar Vera Wen Ximena Yusuf Zoe Anton Bea Cyril Dora Eli`.split(/\s+/);

export interface Home {
  name: string;
  key: string;
  hasMfa: boolean;
}

export interface MadeUp {
  id: string;
  name: string;
  /** Its dot keeps a visitor from logging in under it. */
  eppn: string;
  home: Home;
  factor?: { kind: 'totp' | 'passkey'; name: string; at: number };
}

/** Each given name once at each home. Dana of the first home comes first. */
export function madeUpPeople(homes: Home[], now: number, random: () => number): MadeUp[] {
  return homes.flatMap((home) =>
    GIVEN_NAMES.map((given, index) => {
      const kind = index % 3 === 2 ? 'passkey' : 'totp';
      const daysAgo = index === 0 ? DAYS : 1 + random() * (DAYS + 10);
      const name = kind === 'totp' ? 'Authenticator app' : 'Passkey';
      const enrols = !home.hasMfa && index < GIVEN_NAMES.length - 3;
      return {
        id: newId(),
        name: `${given} Madeup`,
        eppn: `${given.toLowerCase()}.madeup@${home.name}.example`,
        home,
        factor: enrols ? { kind, name, at: now - daysAgo * DAY } : undefined,
      };
    }),
  );
}

export async function storePeople(
  queries: Queries,
  sealer: Sealer,
  people: MadeUp[],
  now: number,
): Promise<void> {
  const rows = people.map(({ id, name, eppn, home, factor }) => ({
    id,
    name,
    eppn,
    home: home.key,
    words: wordsOf(name),
    kind: factor?.kind,
    label: factor?.name,
    since: factor && new Date(factor.at),
    sealed: factor?.kind === 'totp' ? sealer.seal(generateSecret(), `totp ${id}`) : null,
  }));
  const [long, today] = [new Date(now - 2 * DAYS * DAY), new Date(dayOf(now))];
  await queries.run(sql`
    WITH people AS (
      SELECT * FROM json_to_recordset(${JSON.stringify(rows)}) AS people (
        id text, name text, eppn text, home text, words text[],
        kind text, label text, since timestamptz, sealed text)
    ), new_accounts AS (
      INSERT INTO accounts (id, had_factor, created_at)
      SELECT id, kind IS NOT NULL, ${long} FROM people
    ), new_identities AS (
      INSERT INTO identities (id, account_id, home, name, name_words, mail, created_at, last_seen_on)
      SELECT id, id, home, name, array_to_tsvector(words), eppn, ${long}, ${today} FROM people
    ), new_identifiers AS (
      INSERT INTO identifiers (home, value, kind, identity_id) SELECT home, eppn, 'eppn', id FROM people
    )
    INSERT INTO factors (id, account_id, kind, name, level, sealed_secret, counter, created_at, last_used_at)
    SELECT id, id, kind, label, 'mfa', sealed, 0, since, ${today} FROM people WHERE kind IS NOT NULL`);
}
