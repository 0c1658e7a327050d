import { mayBePassedOn } from '../../login/records/home-login.ts';
import type { HomeRequest } from '../../login/records/home-organisation.ts';
import { CLOCK_SKEW } from '../../platform/clock.ts';
import { clockFinding } from '../../platform/problem.ts';
import { BadMessage, quoted } from '../xml/bad-message.ts';
import { checkHeader, instant } from '../xml/message.ts';
import { BEARER } from '../xml/names.ts';
import {
  allChildren,
  attribute,
  child,
  children,
  childText,
  is,
  requiredChild,
  requiredTime,
  textOf,
  time,
  type Element,
} from '../xml/read.ts';
import type { SpAddresses } from './addresses.ts';
import { proxyRestrictionOf } from './statement.ts';

export interface Expected {
  issuer: string;
  stile: SpAddresses;
  homeRequest: HomeRequest;
  now: number;
}

/** Holds a signed assertion to the rules of the profile. Tells until when it would pass again. */
export function checkAssertion(
  assertion: Element,
  expected: Expected,
): { id: string; usableUntil: number } {
  const id = checkHeader(assertion, 'saml:Assertion');
  const conditions = requiredChild(assertion, 'saml:Conditions');
  const confirmation = bearerConfirmation(assertion, expected);

  checkIssuer(assertion, expected);
  checkRequest(confirmation, expected);
  checkAudience(conditions, expected);
  checkBegun(requiredTime(assertion, 'IssueInstant'), expected);
  checkPeriod(conditions, expected);
  checkPeriod(confirmation, expected);
  checkProxyingAllowed(assertion, expected);
  checkConditionsKnown(conditions);
  return { id, usableUntil: requiredTime(confirmation, 'NotOnOrAfter') + CLOCK_SKEW };
}

function bearerConfirmation(assertion: Element, { stile }: Expected): Element {
  const offered = children(requiredChild(assertion, 'saml:Subject'), 'saml:SubjectConfirmation')
    .filter((confirmation) => attribute(confirmation, 'Method') === BEARER)
    .flatMap((confirmation) => child(confirmation, 'saml:SubjectConfirmationData') ?? []);
  if (offered.length === 0) throw new BadMessage('the assertion has no bearer confirmation');
  const ours = offered.find((data) => attribute(data, 'Recipient') === stile.consumer);
  if (!ours) {
    throw new BadMessage(
      `the recipient is ${quoted(attribute(offered[0], 'Recipient'))}, not ${stile.consumer}`,
    );
  }
  return ours;
}

export function checkIssuer(element: Element, { issuer }: Expected): void {
  const named = childText(element, 'saml:Issuer');
  if (named === issuer) return;
  throw new BadMessage(`the issuer is ${quoted(named)}, not ${issuer}`, {
    check: 'issuer',
    values: { expected: issuer, received: named },
  });
}

/** The InResponseTo of the Response may be unsigned. This one never is. */
function checkRequest(confirmation: Element, { homeRequest }: Expected): void {
  if (attribute(confirmation, 'InResponseTo') !== homeRequest.id) {
    throw new BadMessage('the assertion answers another request, or none');
  }
}

function audiencesOf(restriction: Element): string[] {
  return children(restriction, 'saml:Audience').map(textOf);
}

function checkAudience(conditions: Element, { stile }: Expected): void {
  const restrictions = children(conditions, 'saml:AudienceRestriction').map(audiencesOf);
  if (restrictions.length === 0) throw new BadMessage('the assertion names no audience');
  const others = restrictions.find((audiences) => !audiences.includes(stile.entityId));
  if (!others) return;
  throw new BadMessage(`the audience is ${quoted(others[0])}, not ${stile.entityId}`, {
    check: 'audience',
    values: { expected: stile.entityId, received: others.join(' ') },
  });
}

function checkPeriod(element: Element, expected: Expected): void {
  checkBegun(time(element, 'NotBefore'), expected);
  const end = time(element, 'NotOnOrAfter');
  if (!hasPassed(end, expected)) return;
  throw new BadMessage(`the assertion expired at ${instant(end)}`, clockFinding(end, expected.now));
}

function checkBegun(start: number | undefined, { now }: Expected): void {
  if (start !== undefined && now < start - CLOCK_SKEW) {
    throw new BadMessage(
      `the assertion is not valid before ${instant(start)}`,
      clockFinding(start, now),
    );
  }
}

function hasPassed(end: number | undefined, { now }: Expected): end is number {
  return end !== undefined && now >= end + CLOCK_SKEW;
}

function checkProxyingAllowed(assertion: Element, { homeRequest }: Expected): void {
  const { forAccountPage, requester } = homeRequest;
  if (!forAccountPage && !mayBePassedOn(proxyRestrictionOf(assertion), requester)) {
    throw new BadMessage('the assertion may not be passed on to this service');
  }
}

const KNOWN_CONDITIONS = [
  'saml:AudienceRestriction',
  'saml:OneTimeUse',
  'saml:ProxyRestriction',
] as const;

function checkConditionsKnown(conditions: Element): void {
  const unknown = allChildren(conditions).find(
    (condition) => !KNOWN_CONDITIONS.some((name) => is(condition, name)),
  );
  if (unknown)
    throw new BadMessage(`the assertion has the unknown condition ${quoted(unknown.tagName)}`);
}
