import { Router, type Request, type RequestHandler, type Response } from 'express';
import { reportFailure } from '../../../accounts/audit/failures.ts';
import type { Pipeline } from '../../../login/pipeline/pipeline.ts';
import { field, typed } from '../../../platform/browser/forms.ts';
import type { Platform } from '../../../platform/platform.ts';
import { concern } from '../../../platform/reference.ts';
import { deviceClient, type Clients } from '../clients.ts';
import { issuerOf } from '../issuer.ts';
import { VERIFICATION_PATH } from '../library/paths.ts';
import { faultOf } from '../authorization/refusals.ts';
import { refuseDevice } from './decision.ts';
import { throttled } from './guesses.ts';
import { claimUserCode, type DeviceRequest } from './requests.ts';

/**
 * Where a user enters the code that a device shows. It may be a stranger's, so no link and no
 * session spares them the question, which names the client.
 */
export function verificationRoutes(
  platform: Platform,
  { clients, pipeline }: { clients: Clients; pipeline: Pipeline },
): Router {
  const { baseUrl, browsers, clock, database, pages } = platform;
  const url = issuerOf(baseUrl) + VERIFICATION_PATH;

  function withCode(
    go: (res: Response, waiting: DeviceRequest, code: string) => Promise<void> | void,
  ): RequestHandler[] {
    const lookUp = async (req: Request, res: Response): Promise<void> => {
      const code = typed(req, 'user_code').slice(0, 40);
      const found = await throttled(platform, req.ip ?? '', () =>
        claimUserCode(database, code, browsers.recogniseOrMark(res), clock()),
      );
      if ('fault' in found) {
        const cause =
          found.fault === 'wait'
            ? 'too many wrong codes from its network'
            : 'no device waits with this code';
        await reportFailure(platform, { kind: 'wrong-device-code', cause }, 'user code refused');
        res.status(found.fault === 'wait' ? 429 : 400);
        pages.show(res, 'device/device-code', { url, code, ...found });
        return;
      }
      // The configuration may have changed while the code waited.
      const { service } = deviceClient(clients, found.request.service.id);
      concern({ service });
      pages.preferLanguages(res, found.request.languages);
      await go(res, { ...found, request: { ...found.request, service } }, code);
    };
    return [...browsers.ownForm, lookUp];
  }

  const ask = withCode((res, { request }, code) =>
    pages.show(res, 'device/device-confirm', { url, code, client: request.service }),
  );
  const allow = withCode((res, { request }) => pipeline.begin(res, request));
  const deny = withCode(async (res, { id, request: { service } }) => {
    const cause = 'the user denied a device';
    await reportFailure(platform, { kind: 'device-denied', cause }, cause);
    await refuseDevice(platform, res, { id, service }, faultOf('cancelled'));
  });

  return Router()
    .get(VERIFICATION_PATH, (req, res) => {
      const code = field(req.query, 'user_code')?.slice(0, 40);
      pages.show(res, 'device/device-code', { url, code });
    })
    .post(VERIFICATION_PATH, ...ask)
    .post(`${VERIFICATION_PATH}/allow`, ...allow)
    .post(`${VERIFICATION_PATH}/deny`, ...deny);
}
