import { Router, type Request, type Response } from 'express';
import type { Pipeline } from '../../login/pipeline/pipeline.ts';
import type { LoginRequest } from '../../login/records/login-request.ts';
import type { ServiceSide } from '../../login/records/outcome.ts';
import { createHandoff } from '../../platform/browser/handoffs.ts';
import type { Platform } from '../../platform/platform.ts';
import { Problem } from '../../platform/problem.ts';
import type { SamlEntities } from '../metadata/entities.ts';
import { refuseAs } from '../xml/bad-message.ts';
import { serveMetadata } from '../xml/own-metadata.ts';
import type { Publisher } from '../xml/publisher.ts';
import { readSamlForm, receiveByPost, receiveByRedirect, type Received } from '../xml/receive.ts';
import { sfoAddresses, sfoMetadata } from './metadata.ts';
import { sfoReply } from './reply.ts';
import { readSfoRequest, type SfoRequest } from './request.ts';

interface SfoParts extends Publisher {
  entities: SamlEntities;
  pipeline: Pipeline;
  /** Whether any service has `secondFactorOnly`. */
  offered: boolean;
}

/** Stile as the second factor of another proxy or IdP, in the protocol of OpenConext Stepup. */
export function createSamlSfo(
  platform: Platform,
  parts: SfoParts,
): ServiceSide & { routes: Router } {
  const { entities } = parts;
  return {
    routes: parts.offered ? sfoRoutes(platform, parts) : Router(),
    find: (id) => entities.service(id)?.service,
    all: () => entities.services().map(({ service }) => service),
    reply: sfoReply(platform, sfoAddresses(platform.baseUrl).entityId, entities),
  };
}

function sfoRoutes(platform: Platform, parts: SfoParts): Router {
  const { baseUrl, clock, database, keys } = platform;
  const { entities, pipeline } = parts;
  const addresses = sfoAddresses(baseUrl);
  const destination = addresses.singleSignOn;
  const handoff = createHandoff<LoginRequest>(platform, `${destination}/continue`);
  const metadata = serveMetadata(keys, (certificates) =>
    sfoMetadata(addresses, parts, certificates),
  );

  const read = (received: Received, form?: unknown): SfoRequest =>
    readSfoRequest(received, form, { entities, destination, now: clock() });

  return Router()
    .get('/saml/sfo/metadata', metadata)
    .get('/saml/sfo/sso', async (req, res) => {
      const { login, firstUse } = read(receiveByRedirect(req));
      if ((await database.run(firstUse)) === 0) throw usedBefore();
      await pipeline.begin(res, login);
    })
    .post('/saml/sfo/sso', readSamlForm('SAMLRequest'), async (req: Request, res: Response) => {
      const { login, firstUse } = read(receiveByPost(req, 'SAMLRequest'), req.body);
      if (!(await handoff.sendIf(firstUse, res, login))) throw usedBefore();
    })
    .get('/saml/sfo/sso/continue', async (req, res) =>
      pipeline.begin(res, await handoff.receive(req)),
    )
    .use('/saml/sfo/sso', refuseAs('bad-request'));
}

function usedBefore(): Problem {
  return new Problem('login-gone', 'the AuthnRequest has been used before');
}
