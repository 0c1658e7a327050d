import { BINDINGS, type Binding } from './binding.ts';
import type { SamlReceived } from './received.ts';
import type { Ask } from '../service.ts';
import { ASSERTION, escaped, instant, PROTOCOL, tag } from './xml.ts';

export interface Sending {
  binding?: Binding;
  signed?: boolean;
  state?: string;
  /** Applied before signing. */
  editXml?: (xml: string) => string;
}

export interface SamlAsk extends Ask, Sending {
  comparison?: string;
  nameIdFormat?: string;
  proxyCount?: number;
}

export interface Envelope {
  id: string;
  issuer: string;
  destination: string;
  now: number;
}

export function authnRequest(envelope: Envelope, acs: string, ask: SamlAsk): string {
  const { classes = [], subject, nameIdFormat } = ask;
  return tag(
    'samlp:AuthnRequest',
    {
      ...heading(envelope),
      ForceAuthn: ask.forced,
      IsPassive: ask.passive,
      ProtocolBinding: BINDINGS.post,
      AssertionConsumerServiceURL: acs,
    },
    tag('saml:Issuer', {}, escaped(envelope.issuer)),
    subject && tag('saml:Subject', {}, tag('saml:NameID', {}, escaped(subject))),
    nameIdFormat && tag('samlp:NameIDPolicy', { Format: nameIdFormat, AllowCreate: true }),
    classes.length > 0 &&
      tag(
        'samlp:RequestedAuthnContext',
        { Comparison: ask.comparison },
        ...classes.map((name) => tag('saml:AuthnContextClassRef', {}, escaped(name))),
      ),
    scoping(ask),
  );
}

export function logoutRequest(envelope: Envelope, { nameId, sessionIndex }: SamlReceived): string {
  return tag(
    'samlp:LogoutRequest',
    heading(envelope),
    tag('saml:Issuer', {}, escaped(envelope.issuer)),
    nameId && tag('saml:NameID', { Format: nameId.format }, escaped(nameId.value)),
    sessionIndex && tag('samlp:SessionIndex', {}, escaped(sessionIndex)),
  );
}

function heading({ id, destination, now }: Envelope): Record<string, string> {
  return {
    'xmlns:samlp': PROTOCOL,
    'xmlns:saml': ASSERTION,
    ID: id,
    Version: '2.0',
    IssueInstant: instant(now),
    Destination: destination,
  };
}

function scoping({ hints = [], proxyCount }: SamlAsk): string | false {
  const entries = hints.map((ProviderID) => tag('samlp:IDPEntry', { ProviderID }));
  const list = entries.length > 0 && tag('samlp:IDPList', {}, ...entries);
  return (
    (list !== false || proxyCount !== undefined) &&
    tag('samlp:Scoping', { ProxyCount: proxyCount }, list)
  );
}
