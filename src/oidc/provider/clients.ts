import type { CustomAttribute } from '../../login/records/attributes.ts';
import type { Service, ServicePolicy } from '../../login/records/login-request.ts';
import { serviceOf } from '../../login/records/service.ts';
import { Problem } from '../../platform/problem.ts';

interface Registration {
  clientId: string;
  /** A client without one is public. */
  clientSecret?: string;
  redirectUris: string[];
  responseTypes: ('code' | 'id_token')[];
  postLogoutRedirectUris: string[];
  backchannelLogoutUri?: string;
  deviceFlow: boolean;
  apis: string[];
}

export interface ServiceSettings extends ServicePolicy {
  name: string;
  oidc?: Registration;
}

export interface Api {
  name: string;
  audience: string;
  scopes: string[];
  /** The client that the API introspects tokens as. */
  clientId?: string;
}

export interface Client extends Omit<Registration, 'apis'> {
  service: Service;
  apis: Api[];
}

/** By client ID. */
export type Clients = ReadonlyMap<string, Client>;

export function registerClients(
  services: ServiceSettings[],
  apis: Api[],
  custom?: CustomAttribute[],
): Clients {
  const clients = new Map<string, Client>();
  for (const { oidc, name, displayName, ...policy } of services) {
    if (!oidc) continue;
    clients.set(oidc.clientId, {
      ...oidc,
      apis: apis.filter((api) => oidc.apis.includes(api.name)),
      service: serviceOf(
        { protocol: 'oidc', id: oidc.clientId, name, displayName: displayName ?? { en: name } },
        { ...policy, custom },
      ),
    });
  }
  return clients;
}

export function offersDeviceFlow(clients: Clients): boolean {
  return [...clients.values()].some(({ deviceFlow }) => deviceFlow);
}

export function deviceClient(clients: Clients, clientId: string): Client {
  const client = clients.get(clientId);
  if (!client?.deviceFlow) throw new Problem('unknown-service', `${clientId} has no device flow`);
  return client;
}
