import { Router } from 'express';
import type { HomeSide } from '../../login/records/home-organisation.ts';
import type { Pipeline } from '../../login/pipeline/pipeline.ts';
import type { Platform } from '../../platform/platform.ts';
import { Problem } from '../../platform/problem.ts';
import type { SamlEntities } from '../metadata/entities.ts';
import type { TrustSettings } from '../metadata/parties/settings.ts';
import { serveMetadata } from '../xml/own-metadata.ts';
import type { Publisher } from '../xml/publisher.ts';
import { sendMessage } from '../xml/send.ts';
import { spAddresses } from './addresses.ts';
import { authnRequestFor } from './authn-request.ts';
import { consumerRoutes } from './consumer.ts';
import { spMetadata } from './metadata.ts';

interface SpParts extends Publisher {
  entities: SamlEntities;
  pipeline: Pipeline;
  settings: TrustSettings;
}

/** Stile as a service of SAML home organisations. */
export function createSamlSp(platform: Platform, parts: SpParts): HomeSide & { routes: Router } {
  const { clock, keys, pages } = platform;
  const { entities } = parts;
  const addresses = spAddresses(platform.baseUrl, parts.entityId);
  const metadata = serveMetadata(keys, (certificates) =>
    spMetadata(addresses, parts, certificates),
  );
  return {
    routes: Router()
      .get('/saml/sp/metadata', metadata)
      .use(consumerRoutes(platform, addresses, parts)),
    organisations: () => entities.homes(),
    find: (id) => entities.home(id),
    send(res, id, homeRequest) {
      const home = entities.home(id);
      if (!home) throw new Problem('home-unavailable', `there is no current metadata for ${id}`);
      const key = home.wantsSignedRequests ? keys.active('saml-signing') : undefined;
      sendMessage(res, pages, authnRequestFor(homeRequest, home, addresses, clock()), {
        ...home.singleSignOn,
        key,
      });
    },
  };
}
