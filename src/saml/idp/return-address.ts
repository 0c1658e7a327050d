import { z } from 'zod';
import { Problem } from '../../platform/problem.ts';
import type { SamlService } from '../metadata/entities.ts';
import { quoted } from '../xml/bad-message.ts';
import { attribute, wholeNumber } from '../xml/read.ts';
import type { ServiceRequest } from './sender.ts';

export const returnAddress = z.object({
  location: z.string(),
  /** An unsolicited answer has none. */
  requestId: z.string().optional(),
  relayState: z.string().optional(),
  nameIdFormat: z.string(),
});

/** The `reply` of a SAML service's login request. */
export type ReturnAddress = z.infer<typeof returnAddress>;

/** The registered consumer that a request names by address or index, or else the default one. */
export function consumerOf({ sender, element }: ServiceRequest): string {
  const location = attribute(element, 'AssertionConsumerServiceURL');
  if (location !== undefined) return registered(sender, location);
  return consumerByIndex(sender, wholeNumber(element, 'AssertionConsumerServiceIndex'));
}

export function consumerByIndex(sender: SamlService, index: number | undefined): string {
  const consumer = sender.assertionConsumers.find(
    (known) => index === undefined || known.index === index,
  );
  if (!consumer) throw unregistered(sender, `with the index ${index ?? 'of a default'}`);
  return consumer.location;
}

/** Metadata may have changed while the user was logging in. */
export function readReturnAddress(reply: string, service: SamlService): ReturnAddress {
  const address = returnAddress.parse(JSON.parse(reply));
  return { ...address, location: registered(service, address.location) };
}

export function registered(service: SamlService, location: string): string {
  if (service.assertionConsumers.some((known) => known.location === location)) return location;
  throw unregistered(service, `at ${quoted(location)}`);
}

function unregistered({ service, assertionConsumers }: SamlService, which: string): Problem {
  return new Problem(
    'unregistered-address',
    `${service.name} has no assertion consumer for POST ${which}`,
    { values: { expected: assertionConsumers.map(({ location }) => location).join(' ') } },
  );
}
