import { Problem } from '../../platform/problem.ts';
import { concern } from '../../platform/reference.ts';
import type { SamlEntities, SamlService } from '../metadata/entities.ts';
import { BadMessage, quoted } from '../xml/bad-message.ts';
import { checkDestination, checkHeader } from '../xml/message.ts';
import type { Name } from '../xml/names.ts';
import { childText, type Element } from '../xml/read.ts';
import type { Received } from '../xml/receive.ts';

const XS_ID = /^[A-Za-z_][\w.-]{0,255}$/;

/** A request from a known service, meant for Stile, and signed if the service's metadata says so. */
export interface ServiceRequest {
  sender: SamlService;
  id: string;
  element: Element;
  relayState: string | undefined;
  /** Whether a signature shows that the service itself sent it. */
  proven: boolean;
}

export function knownService(
  entities: SamlEntities,
  entityId: string | undefined,
  protocol = 'saml',
): SamlService {
  const service = entityId === undefined ? undefined : entities.service(entityId);
  if (!service) {
    throw new Problem(
      'unknown-service',
      `there is no current metadata for the service ${quoted(entityId)}`,
    );
  }
  concern({ service: service.service });
  if (service.service.protocol !== protocol) {
    const address = service.service.secondFactorOnly ? '/saml/sfo/sso' : '/saml/idp/sso';
    throw new Problem('unknown-service', `${service.service.name} may use only ${address}`);
  }
  return service;
}

export function fromService(
  received: Received,
  entities: SamlEntities,
  expected: { name: Name; destination: string; protocol?: 'sfo' },
): ServiceRequest {
  const id = checkHeader(received.unverified, expected.name);
  // The answer repeats it, and must be valid.
  if (!XS_ID.test(id)) throw new BadMessage(`the ID ${quoted(id)} is not an xs:ID`);
  const sender = knownService(
    entities,
    childText(received.unverified, 'saml:Issuer'),
    expected.protocol,
  );
  const promised =
    expected.protocol === 'sfo' || (sender.signsRequests && expected.name === 'samlp:AuthnRequest');
  const proven = promised || canBeChecked(received, sender);
  const element = proven ? received.verify(sender) : received.unverified;
  checkDestination(element, expected.destination);
  return { sender, id, element, relayState: received.relayState, proven };
}

/**
 * Where no signature is needed, one that could not count is as good as none: the request would
 * pass without it. node-saml and pysaml2 sign with SHA-1 unless they are told otherwise.
 */
function canBeChecked({ isSigned, isSignedWithSha1 }: Received, sender: SamlService): boolean {
  return (
    isSigned && sender.signingCertificates.length > 0 && (sender.allowSha1 || !isSignedWithSha1)
  );
}
