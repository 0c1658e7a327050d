import type { LoginRequest } from '../../login/records/login-request.ts';
import { CLOCK_SKEW, MINUTE } from '../../platform/clock.ts';
import type { Sql } from '../../platform/database.ts';
import { clockFinding, Problem } from '../../platform/problem.ts';
import { fromService } from '../idp/sender.ts';
import type { SamlEntities } from '../metadata/entities.ts';
import { firstUse } from '../sp/seen-assertions.ts';
import { BadMessage } from '../xml/bad-message.ts';
import { instant } from '../xml/message.ts';
import { attribute, child, children, flag, requiredTime, textOf } from '../xml/read.ts';
import type { Received } from '../xml/receive.ts';
import { returnAddressOf } from './return-address.ts';

/** A request says that a password was just checked, so it is worth as much as that password. */
const LIFETIME = 2 * MINUTE + CLOCK_SKEW;

export interface SfoRequest {
  login: LoginRequest;
  /** Returns a row the first time that this request is seen. */
  firstUse: Sql;
}

/** Throws unless a caller has just signed it, for this address. What it asks is the pipeline's to judge. */
export function readSfoRequest(
  received: Received,
  form: unknown,
  { entities, destination, now }: { entities: SamlEntities; destination: string; now: number },
): SfoRequest {
  const request = fromService(received, entities, {
    name: 'samlp:AuthnRequest',
    destination,
    protocol: 'sfo',
  });
  const { sender, element, id } = request;
  if (attribute(element, 'Destination') === undefined) {
    throw new BadMessage(
      'the AuthnRequest has no Destination, so it may be meant for another gateway',
    );
  }
  const issuedAt = requiredTime(element, 'IssueInstant');
  checkFresh(issuedAt, now);

  const nameId = child(child(element, 'saml:Subject'), 'saml:NameID');
  const context = child(element, 'samlp:RequestedAuthnContext');
  return {
    login: {
      service: sender.service,
      classes: children(context, 'saml:AuthnContextClassRef').map(textOf),
      comparison: 'exact',
      essential: true,
      forced: true,
      passive: flag(element, 'IsPassive'),
      subject: nameId && textOf(nameId),
      homeHints: [],
      languages: [],
      reply: JSON.stringify(returnAddressOf(request, nameId, form)),
    },
    // Kept for longer than it lasts, since replicas' clocks differ too.
    firstUse: firstUse(sender.service.id, id, issuedAt + LIFETIME + CLOCK_SKEW),
  };
}

function checkFresh(issuedAt: number, now: number): void {
  const cause = `the AuthnRequest was issued at ${instant(issuedAt)}`;
  const finding = clockFinding(issuedAt, now);
  if (issuedAt > now + CLOCK_SKEW)
    throw new BadMessage(`${cause}, which lies in the future`, finding);
  if (issuedAt + LIFETIME <= now)
    throw new Problem('login-gone', `${cause}, and has expired`, finding);
}
