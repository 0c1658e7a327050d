import type { Answer, Refusal, ServiceSide } from '../../login/records/outcome.ts';
import type { Platform } from '../../platform/platform.ts';
import { bearerParts, type Occasion } from '../idp/assertion.ts';
import { encryptedIfWanted } from '../idp/encryption.ts';
import { REFUSALS } from '../idp/refusals.ts';
import { knownService } from '../idp/sender.ts';
import type { SamlEntities } from '../metadata/entities.ts';
import { instant, message, statusTag, type Status } from '../xml/message.ts';
import { signed } from '../xml/sign.ts';
import { tag, writeForSending, type Tag } from '../xml/write.ts';
import { readSfoReturnAddress } from './return-address.ts';

const STATUSES: Record<Refusal, Status> = {
  ...REFUSALS,
  // EngineBlock compares both messages, and on the empty one may let the user in without a factor.
  cancelled: { code: 'Responder', detail: 'AuthnFailed', text: 'Authentication cancelled by user' },
  unmet: { code: 'Responder', detail: 'NoAuthnContext' },
};

export function sfoReply(
  { clock, keys, pages }: Platform,
  issuer: string,
  entities: SamlEntities,
): ServiceSide['reply'] {
  return (res, { service, subject = '', reply }, outcome) => {
    const caller = knownService(entities, service.id, 'sfo');
    const address = readSfoReturnAddress(reply, caller);
    const { location, requestId, relayState, adfs } = address;
    const nameId = { format: address.nameIdFormat, value: subject };
    const occasion = { issuer, now: clock(), service, address, nameId };
    const key = keys.active('saml-signing');

    const response = message(
      'samlp:Response',
      occasion,
      { Destination: location, InResponseTo: requestId },
      ...(outcome.kind === 'answer'
        ? [
            statusTag({ code: 'Success' }),
            encryptedIfWanted(signed(assertionOf(outcome, occasion), key), caller),
          ]
        : [statusTag(STATUSES[outcome.refusal])]),
    );
    const encoded = Buffer.from(writeForSending(signed(response, key))).toString('base64');
    const fields = adfs ? { _SAMLResponse: encoded, ...adfs } : { SAMLResponse: encoded };
    pages.postOnward(res, location, { ...fields, RelayState: relayState });
  };
}

/** It speaks of the second factor alone: no attributes, no session and no home. */
function assertionOf(answer: Answer, occasion: Occasion): Tag {
  const [proof] = answer.basis.proofs;
  if (!proof) throw new Error('an answer for the second factor must rest on one');
  const context = tag(
    'saml:AuthnContext',
    {},
    tag('saml:AuthnContextClassRef', {}, answer.authnClass),
  );
  return message(
    'saml:Assertion',
    occasion,
    {},
    ...bearerParts(answer, occasion),
    tag('saml:AuthnStatement', { AuthnInstant: instant(proof.at) }, context),
  );
}
