import type { HomeRules } from '../../accounts/identities/arrival.ts';
import type { Config } from '../../config/schema.ts';
import { homeNamed as named, homeNamesIn, type HomeList } from '../../help-desk/homes.ts';
import { ownHomeOf } from '../../login/homes/caller-home.ts';
import type { RuledHome } from '../../login/homes/identity-rules.ts';
import type { Database } from '../../platform/database.ts';

export const IDP_OPTION = [
  '--idp <name>',
  "the user's home organisation: its name in the configuration, or its entity ID",
] as const;

type Entry = Config['identityProviders'][number];

/** Slow to load, and seldom needed. */
const metadata = (): Promise<typeof import('../../saml/metadata/known-homes.ts')> =>
  import('../../saml/metadata/known-homes.ts');

/** The organisation that `--idp` names. */
export function homeNamed(
  config: Config,
  database: Database | undefined,
  idp: string,
): Promise<HomeRules> {
  return named({ homes: homeListOf(config, database), database, clock: Date.now }, idp);
}

export function homeListOf(config: Config, database: Database | undefined): HomeList {
  const callers = config.services.filter(({ secondFactorOnly }) => secondFactorOnly);

  async function byName(wanted: string): Promise<RuledHome | undefined> {
    const caller = callers.find(({ name }) => name === wanted);
    if (caller) {
      const shared = caller.secondFactorOnly?.home;
      if (shared !== undefined) return byName(shared);
      return ownHomeOf({ ...caller, id: await (await metadata()).serviceIdOf(caller, database) });
    }
    const entry = config.identityProviders.find(({ name }) => name === wanted);
    return entry && homeOf(entry, database);
  }

  return {
    names: homeNamesIn(config),
    byName,
    atHand: () => configuredHomes(config, database),
    all: async () => (await metadata()).homesOf(config, database),
  };
}

async function homeOf(entry: Entry, database: Database | undefined): Promise<RuledHome> {
  return entry.oidc
    ? { protocol: 'oidc', id: entry.oidc.issuer, policy: entry }
    : { protocol: 'saml', id: await (await metadata()).entityIdOf(entry, database), policy: entry };
}

/** Those whose ID is in the configuration, and those whose settings change how people are found. */
async function configuredHomes(
  config: Config,
  database: Database | undefined,
): Promise<RuledHome[]> {
  const oidc = config.identityProviders.filter((entry) => entry.oidc);
  const saml = config.identityProviders.filter(
    (entry) => entry.saml && (entry.formerIds ?? entry.eppnIdleDays) !== undefined,
  );
  const overrides = config.federations
    .flatMap((federation) => federation.overrides)
    .filter((override) => (override.formerIds ?? override.eppnIdleDays) !== undefined);
  return [
    ...(await Promise.all([...oidc, ...saml].map((entry) => homeOf(entry, database)))),
    ...overrides.map((policy) => ({ protocol: 'saml', id: policy.entityId, policy }) as const),
  ];
}
