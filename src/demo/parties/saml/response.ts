import { MINUTE } from '../../../platform/clock.ts';
import type { LoginAtHome } from '../home.ts';
import { attributesOf } from '../person.ts';
import { attributeStatement } from './attributes.ts';
import { ASSERTION, escaped, instant, newId, PROTOCOL, tag } from './xml.ts';

const SAML = 'urn:oasis:names:tc:SAML:2.0';

export interface Exchange {
  issuer: string;
  scope: string;
  requestId: string | undefined;
  audience: string;
  recipient: string;
  now: number;
}

/** Unsigned. A verdict that is text is the second-level status code. */
export function samlResponse(exchange: Exchange, verdict: LoginAtHome | string): string {
  const code = (name: string, inner?: string): string =>
    tag('samlp:StatusCode', { Value: `${SAML}:status:${name}` }, inner);
  const refused = typeof verdict === 'string';
  return tag(
    'samlp:Response',
    {
      'xmlns:samlp': PROTOCOL,
      ...heading(exchange),
      Destination: exchange.recipient,
      InResponseTo: exchange.requestId,
    },
    tag('saml:Issuer', {}, escaped(exchange.issuer)),
    tag('samlp:Status', {}, refused ? code('Responder', code(verdict)) : code('Success')),
    !refused && assertion(exchange, verdict),
  );
}

function heading({ now }: Exchange): Record<string, string> {
  return { 'xmlns:saml': ASSERTION, ID: newId(), Version: '2.0', IssueInstant: instant(now) };
}

function assertion(exchange: Exchange, login: LoginAtHome): string {
  const { issuer, audience, recipient, requestId, now } = exchange;
  const NotOnOrAfter = instant(now + 5 * MINUTE);
  return tag(
    'saml:Assertion',
    heading(exchange),
    tag('saml:Issuer', {}, escaped(issuer)),
    tag(
      'saml:Subject',
      {},
      tag('saml:NameID', { Format: `${SAML}:nameid-format:transient` }, newId()),
      tag(
        'saml:SubjectConfirmation',
        { Method: `${SAML}:cm:bearer` },
        tag('saml:SubjectConfirmationData', {
          NotOnOrAfter,
          Recipient: recipient,
          InResponseTo: requestId,
        }),
      ),
    ),
    tag(
      'saml:Conditions',
      { NotBefore: instant(now), NotOnOrAfter },
      tag('saml:AudienceRestriction', {}, tag('saml:Audience', {}, escaped(audience))),
    ),
    authnStatement(login),
    attributeStatement(attributesOf(login.person, exchange.scope)),
  );
}

function authnStatement({ authnClass, authTime }: LoginAtHome): string | false {
  const context =
    authnClass === undefined
      ? tag('saml:AuthnContextDeclRef', {}, 'urn:example:declaration')
      : tag('saml:AuthnContextClassRef', {}, escaped(authnClass));
  return (
    authTime !== undefined &&
    tag(
      'saml:AuthnStatement',
      { AuthnInstant: instant(authTime), SessionIndex: newId() },
      tag('saml:AuthnContext', {}, context),
    )
  );
}
