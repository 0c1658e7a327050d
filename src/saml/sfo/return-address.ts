import { z } from 'zod';
import { field } from '../../platform/browser/forms.ts';
import { consumerOf, registered, returnAddress } from '../idp/return-address.ts';
import type { ServiceRequest } from '../idp/sender.ts';
import type { SamlService } from '../metadata/entities.ts';
import { NAME_ID } from '../xml/names.ts';
import { attribute, type Element } from '../xml/read.ts';

const sfoReturnAddress = returnAddress.extend({
  /** What AD FS's plugin posts beside its request, and must get back. */
  adfs: z.object({ Context: z.string(), AuthMethod: z.string() }).optional(),
});

export type SfoReturnAddress = z.infer<typeof sfoReturnAddress>;

export function returnAddressOf(
  request: ServiceRequest,
  nameId: Element | undefined,
  form: unknown,
): SfoReturnAddress {
  const [Context, AuthMethod] = [field(form, 'Context'), field(form, 'AuthMethod')];
  const adfs =
    Context !== undefined && AuthMethod !== undefined ? { Context, AuthMethod } : undefined;
  const asked = attribute(request.element, 'AssertionConsumerServiceURL');
  return {
    location: adfs && asked ? adfsConsumer(request.sender, asked) : consumerOf(request),
    requestId: request.id,
    relayState: request.relayState,
    nameIdFormat: attribute(nameId, 'Format') ?? NAME_ID.unspecified,
    adfs,
  };
}

/** Metadata may have changed while the user was at the challenge. */
export function readSfoReturnAddress(reply: string, caller: SamlService): SfoReturnAddress {
  const address = sfoReturnAddress.parse(JSON.parse(reply));
  return {
    ...address,
    location: (address.adfs ? adfsConsumer : registered)(caller, address.location),
  };
}

/** AD FS wants the answer at the address of the login under way, so its query cannot be registered. */
function adfsConsumer(caller: SamlService, location: string): string {
  const isBelowOne = caller.assertionConsumers.some((known) =>
    isAtOrBelow(location, known.location),
  );
  return isBelowOne ? location : registered(caller, location);
}

function isAtOrBelow(location: string, base: string): boolean {
  if (!URL.canParse(location) || !URL.canParse(base)) return false;
  const asFolder = ({ protocol, host, pathname }: URL): string =>
    `${protocol}//${host}${pathname.replace(/\/?$/, '/')}`;
  return asFolder(new URL(location)).startsWith(asFolder(new URL(base)));
}
