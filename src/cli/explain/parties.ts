import type { Config } from '../../config/schema.ts';
import { homeKey, type HomeOrganisation } from '../../login/records/home-organisation.ts';
import type { Service } from '../../login/records/login-request.ts';
import { registerHomes } from '../../oidc/client/homes.ts';
import { registerClients } from '../../oidc/provider/clients.ts';
import { sql, type Database } from '../../platform/database.ts';
import type { SamlEntities } from '../../saml/metadata/entities.ts';
import { knownEntities } from '../../saml/metadata/known-homes.ts';
import { accountIdIn, accountNamed, noAccount } from '../help-desk/user-argument.ts';
import { printable } from '../terminal.ts';

interface Names {
  service: string;
  idp?: string;
  user?: string;
}

/** The service, organisation and account that the options name, as a server would see them. */
export async function partiesNamed(
  config: Config,
  database: Database,
  names: Names,
): Promise<{ service: Service; home: HomeOrganisation; accountId?: string }> {
  const { entities, faults } = await knownEntities(config, database);
  for (const fault of faults) process.stderr.write(`stile: left out ${printable(fault)}\n`);

  const service = serviceNamed(config, entities, names.service);
  const oidcHomes = registerHomes(config.baseUrl, config.identityProviders);
  const homes = [...entities.homes(), ...oidcHomes.map(({ organisation }) => organisation)];
  const { idp, user } = names;

  if (user !== undefined && idp === undefined) {
    const accountId = accountIdIn(user, config.scope);
    const account = await database.first<{ home: string }>(
      sql`SELECT home FROM accounts WHERE id = ${accountId}`,
    );
    if (!account) throw noAccount(user);
    return { service, home: homeNamed(homes, account.home), accountId };
  }
  const home = homeNamed(homes, idp);
  const accountId = user && (await accountNamed(database, homeKey(home), user, config.scope));
  return { service, home, accountId };
}

function serviceNamed(config: Config, entities: SamlEntities, wanted: string): Service {
  const clients = [...registerClients(config.services, config.apis).values()];
  const found = [...clients, ...entities.services()].find(
    ({ service }) => service.name === wanted || service.id === wanted,
  );
  if (found) return found.service;
  const names = config.services.map(({ name }) => name).join(', ') || 'none';
  throw new Error(
    `No service is called ${JSON.stringify(wanted)}. Give an entity ID, a client ID, or a name from the configuration (${names}).`,
  );
}

function homeNamed(homes: HomeOrganisation[], wanted: string | undefined): HomeOrganisation {
  const [home, another] = homes.filter(
    (one) => wanted === undefined || [one.name, one.id, homeKey(one)].includes(wanted),
  );
  if (home && !another) return home;
  throw new Error(
    wanted === undefined
      ? 'Name the home organisation with --idp.'
      : `Stile knows no one home organisation as ${JSON.stringify(wanted)}. Give its name in the configuration, or its entity ID.`,
  );
}
