import type { HomeRequest } from '../../login/records/home-organisation.ts';
import type { SamlHome } from '../metadata/entities.ts';
import { message } from '../xml/message.ts';
import { BINDING } from '../xml/names.ts';
import { tag, type Tag } from '../xml/write.ts';
import type { SpAddresses } from './addresses.ts';

export function authnRequestFor(
  homeRequest: HomeRequest,
  home: SamlHome,
  stile: SpAddresses,
  now: number,
): Tag {
  return message(
    'samlp:AuthnRequest',
    { issuer: stile.entityId, now, id: homeRequest.id },
    {
      Destination: home.singleSignOn.location,
      AssertionConsumerServiceURL: stile.consumer,
      ProtocolBinding: BINDING.post,
      ForceAuthn: homeRequest.forced || undefined,
      IsPassive: homeRequest.passive || undefined,
    },
    tag('samlp:NameIDPolicy', { AllowCreate: true }),
    homeRequest.classes.length > 0 ? requestedContext(homeRequest) : undefined,
    // Entra ID refuses any request that has it.
    home.sendScoping ? scoping(homeRequest) : undefined,
  );
}

function requestedContext({ classes }: HomeRequest): Tag {
  const references = classes.map((name) => tag('saml:AuthnContextClassRef', {}, name));
  return tag('samlp:RequestedAuthnContext', { Comparison: 'exact' }, ...references);
}

function scoping({ proxyCount, requester }: HomeRequest): Tag {
  return tag('samlp:Scoping', { ProxyCount: proxyCount }, tag('samlp:RequesterID', {}, requester));
}
