import type { Response } from 'express';
import type { LoginRequest } from '../../login/records/login-request.ts';
import type { Answer } from '../../login/records/outcome.ts';
import type { Subjects } from '../../login/release/subjects.ts';
import type { Platform } from '../../platform/platform.ts';
import { citingReference } from '../../platform/reference.ts';
import type { SamlEntities } from '../metadata/entities.ts';
import { message, statusTag, type Status } from '../xml/message.ts';
import { sendMessage } from '../xml/send.ts';
import { signed } from '../xml/sign.ts';
import type { Content } from '../xml/write.ts';
import type { IdpAddresses } from './addresses.ts';
import { assertionOf } from './assertion.ts';
import { encryptedIfWanted } from './encryption.ts';
import { nameIdValue } from './name-id.ts';
import { readReturnAddress, type ReturnAddress } from './return-address.ts';
import { knownService } from './sender.ts';

/** Sends a service the signed Response that ends its login. */
export interface Responder {
  answer(res: Response, request: LoginRequest, answer: Answer): void;
  refuse(res: Response, request: LoginRequest, status: Status): void;
}

export function createResponder(
  { clock, keys, pages }: Platform,
  { entityId: issuer }: IdpAddresses,
  { entities, subjects }: { entities: SamlEntities; subjects: Subjects },
): Responder {
  function respond(
    res: Response,
    address: ReturnAddress,
    status: Status,
    assertion?: Content,
  ): void {
    const { location, requestId, relayState } = address;
    const response = message(
      'samlp:Response',
      { issuer, now: clock() },
      { Destination: location, InResponseTo: requestId },
      statusTag(status),
      assertion,
    );
    sendMessage(res, pages, response, {
      binding: 'post',
      location,
      relayState,
      key: keys.active('saml-signing'),
    });
  }

  return {
    answer(res, { service, reply, subject }, answer) {
      const recipient = knownService(entities, service.id);
      const address = readReturnAddress(reply, recipient);
      const format = address.nameIdFormat;
      // A request that named its subject must get that very name back.
      const nameId = { format, value: subject ?? nameIdValue(format, answer, service, subjects) };
      const assertion = assertionOf(answer, { issuer, now: clock(), service, address, nameId });
      const sealed = encryptedIfWanted(signed(assertion, keys.active('saml-signing')), recipient);
      respond(res, address, { code: 'Success' }, sealed);
    },
    refuse(res, { service, reply }, status) {
      const address = readReturnAddress(reply, knownService(entities, service.id));
      respond(res, address, { ...status, text: citingReference(status.text ?? 'Refused.') });
    },
  };
}
