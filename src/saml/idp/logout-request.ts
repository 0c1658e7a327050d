import { z } from 'zod';
import { CLOCK_SKEW, MINUTE } from '../../platform/clock.ts';
import { BadMessage } from '../xml/bad-message.ts';
import { children, requiredChild, requiredTime, textOf, time, type Element } from '../xml/read.ts';
import type { ServiceRequest } from './sender.ts';

const LIFETIME = 5 * MINUTE;
const MAX_INDEXES = 10;

export const logoutRequest = z.object({
  id: z.string(),
  serviceId: z.string(),
  relayState: z.string().optional(),
  nameId: z.string(),
  sessionIndexes: z.array(z.string()),
  signed: z.boolean(),
});

export type LogoutRequest = z.infer<typeof logoutRequest>;

export function readLogoutRequest(request: ServiceRequest, now: number): LogoutRequest {
  const { element, id, sender, relayState, proven } = request;
  checkRecent(element, now);
  const sessionIndexes = children(element, 'samlp:SessionIndex').map(textOf).filter(Boolean);
  if (sessionIndexes.length > MAX_INDEXES) {
    throw new BadMessage(`the LogoutRequest names over ${MAX_INDEXES} sessions`);
  }
  return {
    id,
    serviceId: sender.service.id,
    relayState,
    nameId: textOf(requiredChild(element, 'saml:NameID')),
    sessionIndexes,
    signed: proven,
  };
}

/** Else a signed request from a browser's history could end every later session. */
function checkRecent(element: Element, now: number): void {
  const issued = requiredTime(element, 'IssueInstant');
  const expires = Math.min(issued + LIFETIME, time(element, 'NotOnOrAfter') ?? Infinity);
  if (now < issued - CLOCK_SKEW) throw new BadMessage('the LogoutRequest is dated in the future');
  if (now >= expires + CLOCK_SKEW) throw new BadMessage('the LogoutRequest has expired');
}
