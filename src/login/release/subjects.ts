import { scoped, serviceKey, SHARED } from '../../accounts/at-services/imported-identifiers.ts';
import type { KeyRing } from '../../platform/keys/key-ring.ts';
import { randomToken } from '../../platform/tokens.ts';
import type { Service } from '../records/login-request.ts';
import type { Answer } from '../records/outcome.ts';
import type { Release } from '../records/release.ts';
import type { Person } from '../records/session.ts';

export type Identifiers = Pick<Answer, 'subject' | 'personId' | 'scopedId' | 'targetedId'>;

type ServiceName = Pick<Service, 'protocol' | 'id'>;

/** The identifiers that services know a person and a session by. Imported ones come first. */
export interface Subjects {
  of(person: Person, service: ServiceName & Pick<Service, 'pairwise'>): Identifiers;
  /** The same, as the service's terms change them. */
  inAnswer(person: Person, service: Service, release: Release): Identifiers;
  pairwise(person: Person, service: ServiceName): string;
  /** A new one each time. */
  transient(accountId: string, service: ServiceName): string;
  /** Whether this is one of the identifiers above, for this person at this service. */
  names(identifier: string, person: Person, service: ServiceName): boolean;
  sessionIndex(sessionId: string, service: ServiceName): string;
}

export function createSubjects(keys: KeyRing, scope: string): Subjects {
  const derive = (purpose: string, of: string, { protocol, id }: ServiceName): string =>
    keys.derive(purpose, of, protocol, id).slice(0, 40);
  const importedFor = ({ imported }: Person, service: ServiceName): string | undefined =>
    imported?.[serviceKey(service)];
  const shared = ({ accountId, imported }: Person): string =>
    imported?.[SHARED] ?? `${accountId}@${scope}`;
  const pairwise = (person: Person, service: ServiceName): string =>
    importedFor(person, service) ?? `${derive('pairwise', person.accountId, service)}@${scope}`;
  // It carries its own salt, so that it can be recognised without being stored.
  const transient = (accountId: string, service: ServiceName, salt = randomToken()): string =>
    `_${salt}${derive('transient', salt + accountId, service)}`;

  const of: Subjects['of'] = (person, service) => {
    const personId = service.pairwise ? pairwise(person, service) : shared(person);
    const subject = importedFor(person, service) ?? personId;
    return { subject, personId, scopedId: scoped(personId, scope) };
  };

  return {
    of,
    inAnswer(person, service, release) {
      const own = of(person, service);
      const isTargeted = service.release.includes('eduPersonTargetedID');
      const targetedId = isTargeted ? pairwise(person, service) : undefined;
      return { ...own, subject: release.subject ?? own.subject, targetedId };
    },
    pairwise,
    transient: (accountId, service) => transient(accountId, service),
    names(identifier, person, service) {
      // Where a service has subjects of its own, one person's `id` may be another's subject.
      const known = importedFor(person, service) ?? shared(person);
      // A session may have given these out before an import replaced them.
      const own = { accountId: person.accountId };
      return [
        known,
        scoped(known, scope),
        shared(own),
        pairwise(own, service),
        transient(person.accountId, service, identifier.slice(1, 41)),
      ].includes(identifier);
    },
    sessionIndex: (sessionId, service) => `_${derive('session-index', sessionId, service)}`,
  };
}
