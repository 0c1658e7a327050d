import { Refused } from '../accounts/refused.ts';
import type { HomeRules } from '../accounts/identities/arrival.ts';
import { homeOfCaller } from '../login/homes/caller-home.ts';
import type { Homes } from '../login/homes/homes.ts';
import { rulesOf, type RuledHome } from '../login/homes/identity-rules.ts';
import { homeKey, type HomeOrganisation } from '../login/records/home-organisation.ts';
import type { Service } from '../login/records/login-request.ts';
import type { Clock } from '../platform/clock.ts';
import { sql, type Queries } from '../platform/database.ts';

type Eventually<Value> = Promise<Value> | Value;

/** The home organisations. A command reads metadata only for the questions that need it. */
export interface HomeList {
  /** Those in the configuration. */
  names: string[];
  byName(name: string): Eventually<RuledHome | undefined>;
  /** At least those whose settings change how people are found. */
  atHand(): Eventually<readonly RuledHome[]>;
  all(): Eventually<readonly RuledHome[]>;
}

interface Parts {
  homes: HomeList;
  /** There is none before the first start. */
  database: Queries | undefined;
  clock: Clock;
}

export interface NamedParties {
  identityProviders: { name: string }[];
  services: { name: string; secondFactorOnly?: object }[];
}

/** A service that asks for the second factor only is a home too, to the people whom it names. */
export function homeNamesIn({ identityProviders, services }: NamedParties): string[] {
  const callers = services.filter(({ secondFactorOnly }) => secondFactorOnly);
  return [...identityProviders, ...callers].map(({ name }) => name);
}

/** Those that a running server knows. */
export function servedHomes(
  config: NamedParties,
  homes: Homes,
  services: () => readonly Service[],
): HomeList {
  const all = (): readonly HomeOrganisation[] => homes.all().among;
  return {
    names: homeNamesIn(config),
    byName(wanted) {
      const callers = services().filter(({ secondFactorOnly }) => secondFactorOnly);
      const caller = callers.find(({ name }) => name === wanted);
      if (caller) return homeOfCaller(caller, all(), callers);
      // A federation's member goes by its ID, and could choose one that is a configured name.
      return all().find(({ name, federation }) => name === wanted && !federation);
    },
    atHand: all,
    all,
  };
}

/** By its name in the configuration, its present or former ID, or that ID after `saml:` or `oidc:`. */
export async function findHome(parts: Parts, given: string): Promise<HomeRules | undefined> {
  const { homes, clock } = parts;
  const home = await (homes.names.includes(given) ? homes.byName(given) : withId(parts, given));
  return home && rulesOf(home, clock());
}

export async function homeNamed(parts: Parts, given: string, field = 'home'): Promise<HomeRules> {
  const home = await findHome(parts, given);
  if (home) return home;
  const names = parts.homes.names.join(', ') || 'none';
  throw new Refused(
    'unknown-home',
    `No home organisation is called ${JSON.stringify(given)}. Give an entity ID, or a name from the configuration (${names}).`,
    field,
  );
}

async function withId({ homes, database }: Parts, given: string): Promise<RuledHome | undefined> {
  const isMeant = ({ protocol, id, policy }: RuledHome): boolean =>
    [id, ...(policy.formerIds ?? [])].some((one) =>
      [one, homeKey({ protocol, id: one })].includes(given),
    );

  const atHand = (await homes.atHand()).find(isMeant);
  if (atHand) return atHand;

  // An organisation that has left the federation still has accounts to look after.
  const member: RuledHome = { protocol: 'saml', id: given.replace(/^saml:/, ''), policy: {} };
  const hasAccounts = sql`SELECT FROM identifiers WHERE home = ${homeKey(member)} LIMIT 1`;
  if (await database?.first(hasAccounts)) return member;
  return (await homes.all()).find(isMeant);
}
