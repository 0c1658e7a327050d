import { identifierFault, type AccountRow } from '../accounts/account-row.ts';
import { quoted, type Faults } from '../faults.ts';
import type { Entry } from '../formats/entry.ts';
import type { FactorOptions } from './options.ts';

export interface SkippedPeople {
  disabled: number;
  /** Linked to no home organisation, so that they could not log in. */
  noHome: number;
}

/** Turns the users of a Keycloak realm into rows of accounts, and counts those who get none. */
export function keycloakPeople(
  faults: Faults,
  { parties, aliases, home: localHome }: FactorOptions,
): { rowsOf(entry: Entry): Promise<AccountRow[]>; skipped: SkippedPeople } {
  const skipped = { disabled: 0, noHome: 0 };
  const unknownAliases = new Set<string>();

  async function rowsOf({ position, place, person }: Entry): Promise<AccountRow[]> {
    if (!person) return [];
    const { id, username, enabled, links } = person;
    if (!enabled) {
      skipped.disabled++;
      return [];
    }
    const fault = identifierFault(id);
    if (fault) faults.add({ position, place }, `the id${quoted(id)} ${fault}`);

    const users: AccountRow['user'][] = [];
    for (const { alias, user: name } of links) {
      const homeName = aliases.get(alias) ?? alias;
      if (homeName === '' || unknownAliases.has(alias)) continue;
      const home = await parties.home(homeName);
      if (home) {
        users.push({ home, name });
        continue;
      }
      unknownAliases.add(alias);
      const cause = `Stile knows no home organisation called${quoted(homeName)}; give --map ${alias}=NAME, or --map ${alias}= to leave its links out`;
      faults.add({ position, place }, cause);
    }
    if (links.length === 0 && localHome && username)
      users.push({ home: localHome, name: username });
    if (users.length === 0) skipped.noHome++;
    return users.map((user) => ({ position, place, id, user }));
  }

  return { rowsOf, skipped };
}
