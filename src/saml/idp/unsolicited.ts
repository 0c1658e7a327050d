import { Router } from 'express';
import type { Pipeline } from '../../login/pipeline/pipeline.ts';
import type { LoginRequest } from '../../login/records/login-request.ts';
import { field } from '../../platform/browser/forms.ts';
import { Problem } from '../../platform/problem.ts';
import type { SamlEntities, SamlService } from '../metadata/entities.ts';
import { NAME_ID } from '../xml/names.ts';
import { hintsInQuery } from './authn-request.ts';
import { chooseFormat } from './name-id.ts';
import { consumerByIndex, type ReturnAddress } from './return-address.ts';
import { knownService } from './sender.ts';

/** A link that logs its user in to a service which sends no AuthnRequest. */
export function unsolicitedRoutes({
  entities,
  pipeline,
}: {
  entities: SamlEntities;
  pipeline: Pipeline;
}): Router {
  return Router().get('/saml/idp/start', ({ query }, res) => {
    const recipient = serviceCalled(entities, field(query, 'service'));
    if (!recipient.unsolicited) {
      throw new Problem('no-start-here', `${recipient.service.name} does not have unsolicited set`);
    }
    return pipeline.begin(res, loginRequestFor(recipient, query));
  });
}

function serviceCalled(entities: SamlEntities, nameOrId: string | undefined): SamlService {
  const named = entities.services().find(({ service }) => service.name === nameOrId);
  return knownService(entities, named?.service.id ?? nameOrId);
}

/** Anyone can write the link, so it chooses neither the class nor where the answer goes. */
function loginRequestFor(recipient: SamlService, query: unknown): LoginRequest {
  const address: ReturnAddress = {
    location: consumerByIndex(recipient, undefined),
    relayState: field(query, 'RelayState'),
    nameIdFormat: chooseFormat(undefined, recipient) ?? NAME_ID.unspecified,
  };
  return {
    service: recipient.service,
    classes: [],
    comparison: 'exact',
    essential: true,
    forced: false,
    passive: false,
    homeHints: hintsInQuery(query),
    languages: [],
    reply: JSON.stringify(address),
  };
}
