import type { Trip } from '../../login/records/home-organisation.ts';
import type { SamlHome } from '../metadata/entities.ts';
import { message } from '../xml/message.ts';
import { BINDING } from '../xml/names.ts';
import { tag, type Tag } from '../xml/write.ts';
import type { SpAddresses } from './addresses.ts';

export function authnRequestFor(trip: Trip, home: SamlHome, stile: SpAddresses, now: number): Tag {
  return message(
    'samlp:AuthnRequest',
    { issuer: stile.entityId, now, id: trip.id },
    {
      Destination: home.singleSignOn.location,
      AssertionConsumerServiceURL: stile.consumer,
      ProtocolBinding: BINDING.post,
      ForceAuthn: trip.forced || undefined,
      IsPassive: trip.passive || undefined,
    },
    tag('samlp:NameIDPolicy', { AllowCreate: true }),
    trip.classes.length > 0 ? requestedContext(trip) : undefined,
    // Entra ID refuses any request that has it.
    home.sendScoping ? scoping(trip) : undefined,
  );
}

function requestedContext({ classes }: Trip): Tag {
  const references = classes.map((name) => tag('saml:AuthnContextClassRef', {}, name));
  return tag('samlp:RequestedAuthnContext', { Comparison: 'exact' }, ...references);
}

function scoping({ proxyCount, requester }: Trip): Tag {
  return tag('samlp:Scoping', { ProxyCount: proxyCount }, tag('samlp:RequesterID', {}, requester));
}
