import { CLOCK_SKEW } from '../../../platform/clock.ts';
import type { Credentials } from '../credentials.ts';
import { demand } from '../party.ts';
import { attributesIn } from './attributes.ts';
import type { StileMetadata } from './metadata.ts';
import { refused, type Received } from '../service.ts';
import { decryptAssertion } from './xml-encryption.ts';
import { signedRoot } from './xml-signature.ts';
import { all, attributeOf, first, parseXml, serialised, textOf } from './xml.ts';

export interface SamlReceived extends Received {
  /** The Response as it was sent. */
  xml: string;
  /** Decrypted, if it was encrypted. */
  assertion?: string;
  nameId?: { value: string; format?: string };
}

export interface Expected {
  stile: StileMetadata;
  audience: string;
  recipient: string;
  requestIds: Set<string>;
  credentials: Credentials;
  now: number;
}

/** Stricter than most services: it wants the Response and the assertion both signed. */
export function verifyResponse(xml: string, expected: Expected): SamlReceived {
  const { stile, requestIds } = expected;
  const response = signedRoot(xml, stile.certificates('signing'));
  const requestId = attributeOf(response, 'InResponseTo') ?? '';
  demand(requestIds.has(requestId), 'the Response answers no request of this service');
  demand(textOf(response, 'Issuer') === stile.entityId, 'the Response has the wrong issuer');
  demand(attributeOf(response, 'Destination') === expected.recipient, 'wrong destination');

  const sent = parseXml(xml);
  const [carried, ...more] = [...all(sent, 'Assertion'), ...all(sent, 'EncryptedAssertion')];
  const status = statusOf(response);
  if (status[0] !== 'Success') {
    demand(!carried, 'a refusal holds an assertion');
    return { ...refused(status.at(-1) ?? ''), xml };
  }
  demand(carried && more.length === 0, 'the Response does not hold exactly one assertion');
  const assertion =
    carried.localName === 'Assertion'
      ? serialised(carried)
      : decryptAssertion(carried, expected.credentials.privateKey);
  const signed = signedRoot(assertion, stile.certificates('signing'));
  checkAssertion(signed, requestId, expected);
  return { ...saidIn(signed), xml, assertion };
}

/** The last word of each status code, the outermost first. */
export function statusOf(response: Element): string[] {
  return all(response, 'StatusCode').map((code) =>
    (attributeOf(code, 'Value') ?? '').replace(/.*:/, ''),
  );
}

function checkAssertion(assertion: Element, requestId: string, expected: Expected): void {
  const confirmation = first(assertion, 'SubjectConfirmationData');
  const ends = Date.parse(attributeOf(confirmation, 'NotOnOrAfter') ?? '');
  demand(textOf(assertion, 'Issuer') === expected.stile.entityId, 'wrong issuer');
  demand(textOf(assertion, 'Audience') === expected.audience, 'wrong audience');
  demand(attributeOf(confirmation, 'Recipient') === expected.recipient, 'wrong recipient');
  demand(attributeOf(confirmation, 'InResponseTo') === requestId, 'wrong request');
  demand(expected.now < ends + CLOCK_SKEW, 'the assertion has expired');
}

function saidIn(assertion: Element): Omit<SamlReceived, 'xml'> {
  const statement = first(assertion, 'AuthnStatement');
  const nameId = first(first(assertion, 'Subject'), 'NameID');
  demand(statement && nameId, 'the assertion has no AuthnStatement or no NameID');
  const attributes = attributesIn(assertion);
  return {
    authnClass: textOf(statement, 'AuthnContextClassRef'),
    authTime: Date.parse(attributeOf(statement, 'AuthnInstant') ?? ''),
    subject: (attributes['subject-id'] ?? attributes['pairwise-id'])?.[0] ?? nameId.textContent,
    attributes,
    sessionIndex: attributeOf(statement, 'SessionIndex'),
    nameId: { value: nameId.textContent, format: attributeOf(nameId, 'Format') },
  };
}
