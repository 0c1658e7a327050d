import type { ProxyRestriction } from '../../login/records/home-login.ts';
import type { Service } from '../../login/records/login-request.ts';
import type { Answer } from '../../login/records/outcome.ts';
import { MINUTE } from '../../platform/clock.ts';
import { instant, message } from '../xml/message.ts';
import { BEARER, NAME_ID } from '../xml/names.ts';
import { tag, type Tag } from '../xml/write.ts';
import { attributeStatement } from './attribute-statement.ts';
import type { NameId } from './name-id.ts';
import type { ReturnAddress } from './return-address.ts';

const LIFETIME = 5 * MINUTE;
// Some services allow for no skew at all, and would refuse an assertion from a second ahead.
const BACKDATING = MINUTE;

export interface Occasion {
  issuer: string;
  now: number;
  service: Service;
  address: ReturnAddress;
  nameId: NameId;
}

export function assertionOf(answer: Answer, occasion: Occasion): Tag {
  return message(
    'saml:Assertion',
    occasion,
    {},
    ...bearerParts(answer, occasion),
    authnStatement(answer),
    attributeStatement(answer, occasion.service, occasion.issuer),
  );
}

/** About whom, for whom and until when. */
export function bearerParts(answer: Answer, occasion: Occasion): Tag[] {
  const end = instant(Math.min(occasion.now + LIFETIME, answer.session.expiresAt));
  return [subject(occasion, end), conditions(answer, occasion, end)];
}

function subject({ issuer, service, address, nameId }: Occasion, end: string): Tag {
  const isQualified = nameId.format === NAME_ID.persistent || nameId.format === NAME_ID.transient;
  const qualifiers = isQualified ? { NameQualifier: issuer, SPNameQualifier: service.id } : {};
  const confirmation = tag('saml:SubjectConfirmationData', {
    InResponseTo: address.requestId,
    Recipient: address.location,
    NotOnOrAfter: end,
  });
  return tag(
    'saml:Subject',
    {},
    tag('saml:NameID', { Format: nameId.format, ...qualifiers }, nameId.value),
    tag('saml:SubjectConfirmation', { Method: BEARER }, confirmation),
  );
}

function conditions({ proxyRestriction }: Answer, { now, service }: Occasion, end: string): Tag {
  return tag(
    'saml:Conditions',
    { NotBefore: instant(now - BACKDATING), NotOnOrAfter: end },
    tag('saml:AudienceRestriction', {}, tag('saml:Audience', {}, service.id)),
    proxyRestriction && passedOn(proxyRestriction),
  );
}

function passedOn({ count, audiences }: ProxyRestriction): Tag {
  return tag(
    'saml:ProxyRestriction',
    { Count: count === undefined ? undefined : count - 1 },
    ...audiences.map((audience) => tag('saml:Audience', {}, audience)),
  );
}

function authnStatement({ authTime, authnClass, homeId, session }: Answer): Tag {
  return tag(
    'saml:AuthnStatement',
    {
      AuthnInstant: instant(authTime),
      SessionIndex: session.index,
      SessionNotOnOrAfter: instant(session.expiresAt),
    },
    tag(
      'saml:AuthnContext',
      {},
      tag('saml:AuthnContextClassRef', {}, authnClass),
      tag('saml:AuthenticatingAuthority', {}, homeId),
    ),
  );
}
