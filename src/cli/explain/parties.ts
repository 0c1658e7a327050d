import { keysOf } from '../../accounts/identities/arrival.ts';
import { identitiesOf } from '../../accounts/identities/list.ts';
import type { Config } from '../../config/schema.ts';
import { accountNamed, existingAccount, ownAccountId } from '../../help-desk/user-names.ts';
import { rulesOf } from '../../login/homes/identity-rules.ts';
import type { HomeOrganisation } from '../../login/records/home-organisation.ts';
import type { Service } from '../../login/records/login-request.ts';
import { registerHomes } from '../../oidc/client/homes.ts';
import { registerClients } from '../../oidc/provider/clients.ts';
import type { Database } from '../../platform/database.ts';
import type { SamlEntities } from '../../saml/metadata/entities.ts';
import { knownEntities } from '../../saml/metadata/known-homes.ts';
import { homeNamed } from '../options/idp-option.ts';
import { printable } from '../terminal.ts';
import { calledFor } from './caller.ts';

interface Names {
  service: string;
  idp?: string;
  user?: string;
}

/** The service, organisation and account that the options name, as a server would see them. */
export async function partiesNamed(
  config: Config,
  database: Database | undefined,
  names: Names,
): Promise<{ service: Service; home: HomeOrganisation; accountId?: string }> {
  const { entities, faults } = await knownEntities(config, database);
  for (const fault of faults) process.stderr.write(`stile: left out ${printable(fault)}\n`);

  const service = serviceNamed(config, entities, names.service);
  const oidcHomes = registerHomes(config.baseUrl, config.identityProviders);
  const homes = [...entities.homes(), ...oidcHomes.map(({ organisation }) => organisation)];
  const { idp, user } = names;
  const { scope } = config;
  const lookup = { scope, home: undefined, reach: undefined, field: 'user' };

  if (service.secondFactorOnly) {
    return { service, ...(await calledFor(database, service, user, { entities, homes })) };
  }
  if (database && user !== undefined && idp === undefined) {
    const accountId = await existingAccount(database, { ...lookup, name: user });
    const identities = await identitiesOf(database, accountId);
    const keys = identities.map((identity) => identity.home);
    return { service, home: onlyOne(homesAmong(homes, keys), keys.join(', ')), accountId };
  }
  const key = idp === undefined ? undefined : (await homeNamed(config, database, idp)).key;
  const home = onlyOne(key === undefined ? homes : homesAmong(homes, [key]), idp);
  if (!database || user === undefined) return { service, home };
  const named = await accountNamed(database, {
    ...lookup,
    name: user,
    home: rulesOf(home, Date.now()),
  });
  const accountId = named ?? (await ownAccount(database, user, scope));
  return { service, home, accountId };
}

/** Someone with several homes is named by Stile's identifier and `--idp` together. */
async function ownAccount(
  database: Database,
  user: string,
  scope: string,
): Promise<string | undefined> {
  const id = ownAccountId(user, scope);
  return id !== undefined && (await identitiesOf(database, id)).length > 0 ? id : undefined;
}

export async function knownService(
  config: Config,
  database: Database,
  name: string,
): Promise<Service> {
  const { entities } = await knownEntities(config, database);
  return serviceNamed(config, entities, name);
}

function serviceNamed(config: Config, entities: SamlEntities, wanted: string): Service {
  const clients = [...registerClients(config.services, config.apis, config.attributes).values()];
  const found = [...clients, ...entities.services()].find(
    ({ service }) => service.name === wanted || service.id === wanted,
  );
  if (found) return found.service;
  const names = config.services.map(({ name }) => name).join(', ') || 'none';
  throw new Error(
    `No service is called ${JSON.stringify(wanted)}. Give an entity ID, a client ID, or a name from the configuration (${names}).`,
  );
}

function homesAmong(homes: HomeOrganisation[], keys: string[]): HomeOrganisation[] {
  return homes.filter((home) =>
    keysOf(rulesOf(home, Date.now())).some((key) => keys.includes(key)),
  );
}

function onlyOne(
  [home, another]: HomeOrganisation[],
  wanted: string | undefined,
): HomeOrganisation {
  if (home && !another) return home;
  throw new Error(
    another || wanted === undefined
      ? 'Name the home organisation with --idp.'
      : `Nobody can log in at ${JSON.stringify(wanted)} now: it is not configured, or its metadata is missing.`,
  );
}
