import { Router, type Request, type Response } from 'express';
import { reportFailure } from '../../../accounts/audit/failures.ts';
import type { LoginRequest } from '../../../login/records/login-request.ts';
import type { Pipeline } from '../../../login/pipeline/pipeline.ts';
import { readForm } from '../../../platform/browser/forms.ts';
import { createHandoff } from '../../../platform/browser/handoffs.ts';
import type { Platform } from '../../../platform/platform.ts';
import type { Clients } from '../clients.ts';
import type { Library } from '../library/library.ts';
import { loginRequestOf } from './login-request.ts';
import { parametersOf, single } from '../parameters.ts';
import { faultOf } from './refusals.ts';
import { isInFrame, knownClient, returnAddressOf, sendBack } from './return-address.ts';

interface Parts {
  clients: Clients;
  pipeline: Pipeline;
  library: () => Promise<Library>;
}

export function authorizeRoutes(platform: Platform, { clients, pipeline, library }: Parts): Router {
  const handoff = createHandoff<LoginRequest>(platform, `${platform.baseUrl}/oidc/posted`);

  /** A frame on another site sees no session, and could not keep the cookie that a login needs. */
  const isWithoutCookies = (req: Request): boolean =>
    isInFrame(req) &&
    req.get('sec-fetch-site') === 'cross-site' &&
    !platform.browsers.recognise(req);

  async function authorize(
    res: Response,
    onward: (request: LoginRequest) => Promise<void>,
  ): Promise<void> {
    const parameters = parametersOf(res.req);
    const client = knownClient(clients, single(parameters, 'client_id'));
    const returnAddress = returnAddressOf(client, parameters);
    const checked = await (await library()).check(parameters);
    const asked = 'error' in checked ? checked : loginRequestOf(client, { returnAddress }, checked);
    const hopeless = 'passive' in asked && asked.passive && isWithoutCookies(res.req);
    const request = hopeless ? faultOf('needs-interaction') : asked;
    if (!('error' in request)) return onward(request);

    const { error, error_description: cause } = request;
    const kind = hopeless ? 'needs-interaction' : 'bad-request';
    await reportFailure(platform, { kind, cause, values: { error } }, 'OIDC request refused');
    sendBack(platform, res, returnAddress, request);
  }

  return Router()
    .get('/oidc/authorize', (_req, res) => authorize(res, (login) => pipeline.begin(res, login)))
    .post('/oidc/authorize', readForm, (_req, res) =>
      authorize(res, (login) => handoff.send(res, login)),
    )
    .get('/oidc/posted', async (req, res) => pipeline.begin(res, await handoff.receive(req)));
}
