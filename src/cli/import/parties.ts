import type { HomeRules } from '../../accounts/identities/arrival.ts';
import type { Parties } from '../../accounts/import/accounts/account-row.ts';
import { serviceKey } from '../../accounts/at-services/imported-identifiers.ts';
import type { Config } from '../../config/schema.ts';
import { homeOfCaller } from '../../login/homes/caller-home.ts';
import { rulesOf } from '../../login/homes/identity-rules.ts';
import { registerHomes } from '../../oidc/client/homes.ts';
import { registerClients } from '../../oidc/provider/clients.ts';
import type { Database } from '../../platform/database.ts';
import { knownEntities } from '../../saml/metadata/known-homes.ts';
import { printable } from '../terminal.ts';

interface Directory {
  homes: Map<string, HomeRules>;
  services: Map<string, string>;
}

/** By name in the configuration, or by ID. Metadata is read once, and only if a file names a party. */
export function partiesOf(config: Config, database: Database): Parties {
  let loading: Promise<Directory> | undefined;
  const directory = (): Promise<Directory> => (loading ??= directoryOf(config, database));
  return {
    home: async (name) => (await directory()).homes.get(name),
    service: async (name) => (await directory()).services.get(name),
  };
}

async function directoryOf(config: Config, database: Database): Promise<Directory> {
  const { entities, faults } = await knownEntities(config, database);
  for (const fault of faults) process.stderr.write(`stile: left out ${printable(fault)}\n`);

  const oidcHomes = registerHomes(config.baseUrl, config.identityProviders);
  const organisations = [...entities.homes(), ...oidcHomes.map(({ organisation }) => organisation)];
  const homes = organisations.map((home) => ({
    name: home.name,
    rules: rulesOf(home, Date.now()),
  }));
  const clients = registerClients(config.services, config.apis).values();
  const services = [...entities.services(), ...clients].map(({ service }) => service);
  const callers = services.flatMap((service) => {
    const home = service.secondFactorOnly && homeOfCaller(service, organisations, services);
    return home ? { name: service.name, rules: rulesOf(home, Date.now()) } : [];
  });

  // Later entries win, so that no ID can take the place of a name that the operator gave.
  return {
    homes: new Map([
      ...homes.flatMap(({ rules }) => [...rules.ids, rules.key].map((id) => [id, rules] as const)),
      ...[...homes, ...callers].map(({ name, rules }) => [name, rules] as const),
    ]),
    services: new Map([
      ...services.map((service) => [service.id, serviceKey(service)] as const),
      ...services.map((service) => [serviceKey(service), serviceKey(service)] as const),
      ...services.map((service) => [service.name, serviceKey(service)] as const),
    ]),
  };
}
