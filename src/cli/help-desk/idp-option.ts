import type { HomeRules } from '../../accounts/identities/arrival.ts';
import type { Config } from '../../config/schema.ts';
import { ownHomeOf } from '../../login/homes/caller-home.ts';
import { rulesOf, type RuledHome } from '../../login/homes/identity-rules.ts';
import { homeKey } from '../../login/records/home-organisation.ts';
import { sql, type Database } from '../../platform/database.ts';

export const IDP_OPTION = [
  '--idp <name>',
  "the user's home organisation: its name in the configuration, or its entity ID",
] as const;

type Entry = Config['identityProviders'][number];

/** Slow to load, and seldom needed. */
const metadata = (): Promise<typeof import('../../saml/metadata/known-homes.ts')> =>
  import('../../saml/metadata/known-homes.ts');

/**
 * The organisation that `--idp` names: by its name in the configuration, its present or former ID,
 * or that ID after `saml:` or `oidc:`. Reads metadata only if it must.
 */
export async function homeNamed(
  config: Config,
  database: Database | undefined,
  idp: string,
): Promise<HomeRules> {
  const callers = config.services.filter(({ secondFactorOnly }) => secondFactorOnly);
  const caller = callers.find(({ name }) => name === idp);
  if (caller) {
    const shared = caller.secondFactorOnly?.home;
    if (shared !== undefined) return homeNamed(config, database, shared);
    const id = await (await metadata()).serviceIdOf(caller, database);
    return rulesOf(ownHomeOf({ ...caller, id }), Date.now());
  }

  const entry = config.identityProviders.find(({ name }) => name === idp);
  const home = entry ? await homeOf(entry, database) : await homeWithId(config, database, idp);
  if (home) return rulesOf(home, Date.now());

  const names =
    [...config.identityProviders, ...callers].map(({ name }) => name).join(', ') || 'none';
  throw new Error(
    `No home organisation is called ${JSON.stringify(idp)}. Give an entity ID, or a name from the configuration (${names}).`,
  );
}

async function homeOf(entry: Entry, database: Database | undefined): Promise<RuledHome> {
  return entry.oidc
    ? { protocol: 'oidc', id: entry.oidc.issuer, policy: entry }
    : { protocol: 'saml', id: await (await metadata()).entityIdOf(entry, database), policy: entry };
}

async function homeWithId(
  config: Config,
  database: Database | undefined,
  given: string,
): Promise<RuledHome | undefined> {
  const isMeant = ({ protocol, id, policy }: RuledHome): boolean =>
    [id, ...(policy.formerIds ?? [])].some((one) =>
      [one, homeKey({ protocol, id: one })].includes(given),
    );

  const configured = (await configuredHomes(config, database)).find(isMeant);
  if (configured) return configured;

  // An organisation that has left the federation still has accounts to look after.
  const member: RuledHome = { protocol: 'saml', id: given.replace(/^saml:/, ''), policy: {} };
  const hasAccounts = sql`SELECT FROM identifiers WHERE home = ${homeKey(member)} LIMIT 1`;
  if (await database?.first(hasAccounts)) return member;
  return (await (await metadata()).homesOf(config, database)).find(isMeant);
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
