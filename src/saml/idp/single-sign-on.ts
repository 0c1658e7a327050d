import { Router, type Request, type Response } from 'express';
import { reportFailure } from '../../accounts/audit/failures.ts';
import type { LoginRequest } from '../../login/records/login-request.ts';
import type { Pipeline } from '../../login/pipeline/pipeline.ts';
import { createHandoff } from '../../platform/browser/handoffs.ts';
import type { Platform } from '../../platform/platform.ts';
import type { SamlEntities } from '../metadata/entities.ts';
import { refuseAs } from '../xml/bad-message.ts';
import { readSamlForm, receiveByPost, receiveByRedirect, type Received } from '../xml/receive.ts';
import type { IdpAddresses } from './addresses.ts';
import { readAuthnRequest } from './authn-request.ts';
import type { Responder } from './responder.ts';
import { fromService } from './sender.ts';

export function singleSignOnRoutes(
  platform: Platform,
  { singleSignOn: destination }: IdpAddresses,
  {
    entities,
    pipeline,
    responder,
  }: { entities: SamlEntities; pipeline: Pipeline; responder: Responder },
): Router {
  const handoff = createHandoff<LoginRequest>(platform, `${destination}/continue`);

  async function accept(
    res: Response,
    received: Received,
    proceed: (login: LoginRequest) => Promise<void>,
  ): Promise<void> {
    const request = fromService(received, entities, { name: 'samlp:AuthnRequest', destination });
    const { login, unsupported } = readAuthnRequest(request, res.req.query);
    if (!unsupported) return proceed(login);
    const failure = { kind: 'unsupported-request', cause: unsupported.detail };
    await reportFailure(platform, failure, 'request refused');
    responder.refuse(res, login, unsupported);
  }

  return Router()
    .get('/saml/idp/sso', (req, res) =>
      accept(res, receiveByRedirect(req), (login) => pipeline.begin(res, login)),
    )
    .post('/saml/idp/sso', readSamlForm('SAMLRequest'), (req: Request, res: Response) =>
      accept(res, receiveByPost(req, 'SAMLRequest'), (login) => handoff.send(res, login)),
    )
    .get('/saml/idp/sso/continue', async (req, res) =>
      pipeline.begin(res, await handoff.receive(req)),
    )
    .use('/saml/idp/sso', refuseAs('bad-request'));
}
