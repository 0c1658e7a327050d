import type { KeyRing } from '../../platform/keys/key-ring.ts';
import { randomToken } from '../../platform/tokens.ts';
import type { Service } from '../records/login-request.ts';

type ServiceName = Pick<Service, 'protocol' | 'id'>;

/** The identifiers that services know a person and a session by. */
export interface Subjects {
  /** `id@scope`, or the pairwise identifier if the service gets one. */
  of(accountId: string, service: ServiceName & Pick<Service, 'pairwise'>): string;
  pairwise(accountId: string, service: ServiceName): string;
  /** A new one each time. */
  transient(accountId: string, service: ServiceName): string;
  /** Whether this is one of the identifiers above, for this account at this service. */
  names(identifier: string, accountId: string, service: ServiceName): boolean;
  sessionIndex(sessionId: string, service: ServiceName): string;
}

export function createSubjects(keys: KeyRing, scope: string): Subjects {
  const derive = (purpose: string, of: string, { protocol, id }: ServiceName): string =>
    keys.derive(purpose, of, protocol, id).slice(0, 40);
  const shared = (accountId: string): string => `${accountId}@${scope}`;
  const pairwise = (accountId: string, service: ServiceName): string =>
    `${derive('pairwise', accountId, service)}@${scope}`;
  // It carries its own salt, so that it can be recognised without being stored.
  const transient = (accountId: string, service: ServiceName, salt = randomToken()): string =>
    `_${salt}${derive('transient', salt + accountId, service)}`;

  return {
    of: (accountId, service) =>
      service.pairwise ? pairwise(accountId, service) : shared(accountId),
    pairwise,
    transient: (accountId, service) => transient(accountId, service),
    names: (identifier, accountId, service) =>
      [
        shared(accountId),
        pairwise(accountId, service),
        transient(accountId, service, identifier.slice(1, 41)),
      ].includes(identifier),
    sessionIndex: (sessionId, service) => `_${derive('session-index', sessionId, service)}`,
  };
}
