import { unescape } from 'node:querystring';
import type { Comparison, LoginRequest, Service } from '../../login/records/login-request.ts';
import { field } from '../../platform/browser/forms.ts';
import { BadMessage, quoted } from '../xml/bad-message.ts';
import type { Status } from '../xml/message.ts';
import { BINDING, NAME_ID } from '../xml/names.ts';
import {
  allChildren,
  attribute,
  child,
  children,
  flag,
  is,
  textOf,
  wholeNumber,
  type Element,
} from '../xml/read.ts';
import { chooseFormat } from './name-id.ts';
import { consumerOf, type ReturnAddress } from './return-address.ts';
import type { ServiceRequest } from './sender.ts';

const COMPARISONS: Comparison[] = ['exact', 'minimum', 'better', 'maximum'];

/** A sound request, and with it the refusal if it asks for something that Stile never does. */
export interface AuthnRequest {
  login: LoginRequest;
  unsupported: Status | undefined;
}

export function readAuthnRequest(request: ServiceRequest, query: unknown): AuthnRequest {
  const { sender, element, id, relayState } = request;
  const context = child(element, 'samlp:RequestedAuthnContext');
  const scoping = child(element, 'samlp:Scoping');
  const subject = child(child(element, 'saml:Subject'), 'saml:NameID');
  const policy = child(element, 'samlp:NameIDPolicy');
  const format = chooseFormat(attribute(policy, 'Format'), sender);
  const address: ReturnAddress = {
    location: consumerOf(request),
    requestId: id,
    relayState,
    nameIdFormat: (subject ? attribute(subject, 'Format') : format) ?? NAME_ID.unspecified,
  };
  return {
    login: {
      service: sender.service,
      classes: children(context, 'saml:AuthnContextClassRef').map(textOf),
      comparison: comparisonOf(context),
      essential: true,
      forced: flag(element, 'ForceAuthn'),
      passive: flag(element, 'IsPassive'),
      subject: subject && textOf(subject),
      ...hintsOf(scoping, query),
      proxyCount: wholeNumber(scoping, 'ProxyCount'),
      languages: [],
      reply: JSON.stringify(address),
    },
    unsupported:
      otherBinding(element) ??
      otherFormat(format, sender.service) ??
      otherQualifier(policy, sender.service) ??
      declaredContext(context) ??
      unreadableSubject(element),
  };
}

function comparisonOf(context: Element | undefined): Comparison {
  const sent = attribute(context, 'Comparison') ?? 'exact';
  const comparison = COMPARISONS.find((known) => known === sent);
  if (!comparison) throw new BadMessage(`the comparison ${quoted(sent)} is unknown`);
  return comparison;
}

function hintsOf(
  scoping: Element | undefined,
  query: unknown,
): Pick<LoginRequest, 'homeHints' | 'hintsBind'> {
  const entries = children(child(scoping, 'samlp:IDPList'), 'samlp:IDPEntry');
  if (entries.length > 0) {
    return {
      homeHints: entries.flatMap((entry) => attribute(entry, 'ProviderID') ?? []),
      hintsBind: true,
    };
  }
  return { homeHints: hintsInQuery(query) };
}

export function hintsInQuery(query: unknown): string[] {
  const hint = field(query, 'aarc_idp_hint') ?? field(query, 'idphint') ?? '';
  // A list has commas between its IDs, and each of them is percent-encoded once more.
  const readings = [hint, ...hint.split(',').map((entry) => unescape(entry))];
  return [...new Set(readings)].filter(Boolean);
}

/** Some services name the binding of their request here. No answer can go by that one. */
function otherBinding(element: Element): Status | undefined {
  const binding = attribute(element, 'ProtocolBinding') ?? BINDING.post;
  if (binding === BINDING.post || binding === BINDING.redirect) return undefined;
  return {
    code: 'Requester',
    detail: 'UnsupportedBinding',
    text: 'Answers are sent by POST only.',
  };
}

function otherFormat(format: string | undefined, { subject }: Service): Status | undefined {
  if (format !== undefined) return undefined;
  return {
    code: 'Requester',
    detail: 'InvalidNameIDPolicy',
    text: `Ask for a persistent or ${subject === undefined ? 'a transient' : 'an emailAddress'} NameID.`,
  };
}

/** Stile knows no affiliations, and gives no service the name that another has for a person. */
function otherQualifier(policy: Element | undefined, { id }: Service): Status | undefined {
  if ((attribute(policy, 'SPNameQualifier') ?? id) === id) return undefined;
  return {
    code: 'Requester',
    detail: 'InvalidNameIDPolicy',
    text: 'The SPNameQualifier must be your own entity ID.',
  };
}

/** Read as an empty list of classes, a demand for a declaration would be met by any login. */
function declaredContext(context: Element | undefined): Status | undefined {
  if (allChildren(context).every((wanted) => is(wanted, 'saml:AuthnContextClassRef')))
    return undefined;
  return { code: 'Responder', detail: 'NoAuthnContext', text: 'Ask by AuthnContextClassRef only.' };
}

function unreadableSubject(element: Element): Status | undefined {
  const parts = allChildren(child(element, 'saml:Subject'));
  if (parts.every((part) => is(part, 'saml:NameID') || is(part, 'saml:SubjectConfirmation')))
    return undefined;
  return {
    code: 'Requester',
    detail: 'UnknownPrincipal',
    text: 'Name the subject by a plain NameID.',
  };
}
