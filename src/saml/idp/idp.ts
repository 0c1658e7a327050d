import { Router } from 'express';
import type { Logout } from '../../login/sessions/logout.ts';
import type { ServiceSide } from '../../login/records/outcome.ts';
import type { Pipeline } from '../../login/pipeline/pipeline.ts';
import type { Subjects } from '../../login/release/subjects.ts';
import type { Platform } from '../../platform/platform.ts';
import type { SamlEntities } from '../metadata/entities.ts';
import { serveMetadata } from '../xml/own-metadata.ts';
import type { Publisher } from '../xml/publisher.ts';
import { idpAddresses } from './addresses.ts';
import { idpMetadata } from './metadata.ts';
import { REFUSALS } from './refusals.ts';
import { createResponder } from './responder.ts';
import { singleLogoutRoutes } from './single-logout.ts';
import { singleSignOnRoutes } from './single-sign-on.ts';
import { unsolicitedRoutes } from './unsolicited.ts';

interface IdpParts extends Publisher {
  entities: SamlEntities;
  pipeline: Pipeline;
  logout: Logout;
  subjects: Subjects;
  scope: string;
}

/** Stile as the identity provider of SAML services. */
export function createSamlIdp(
  platform: Platform,
  parts: IdpParts,
): ServiceSide & { routes: Router } {
  const addresses = idpAddresses(platform.baseUrl, parts.entityId);
  const responder = createResponder(platform, addresses, parts);
  const metadata = serveMetadata(platform.keys, (certificates) =>
    idpMetadata(addresses, parts, certificates),
  );
  return {
    routes: Router()
      .get('/saml/idp/metadata', metadata)
      .use(
        singleSignOnRoutes(platform, addresses, { ...parts, responder }),
        unsolicitedRoutes(parts),
        singleLogoutRoutes(platform, addresses, parts),
      ),
    find: (id) => parts.entities.service(id)?.service,
    reply: (res, request, outcome) =>
      outcome.kind === 'answer'
        ? responder.answer(res, request, outcome)
        : responder.refuse(res, request, REFUSALS[outcome.refusal]),
  };
}
