import { Router, type Request, type Response } from 'express';
import type { HomeRequest } from '../../login/records/home-organisation.ts';
import type { PendingRequest } from '../../login/pipeline/login-store.ts';
import type { Pipeline } from '../../login/pipeline/pipeline.ts';
import { assessHomeLogin } from '../../login/homes/assess-home-login.ts';
import { DAY } from '../../platform/clock.ts';
import type { Platform } from '../../platform/platform.ts';
import { Problem } from '../../platform/problem.ts';
import type { SamlEntities, SamlHome } from '../metadata/entities.ts';
import type { TrustSettings } from '../metadata/parties/settings.ts';
import { BadMessage, refuseAs } from '../xml/bad-message.ts';
import { checkDestination, checkHeader, statusOf } from '../xml/message.ts';
import { attribute, child, type Element } from '../xml/read.ts';
import { readSamlForm, receiveByPost, type Received } from '../xml/receive.ts';
import type { SpAddresses } from './addresses.ts';
import { checkAssertion, checkIssuer } from './assertion-checks.ts';
import { errorAnswer } from './error-answer.ts';
import { firstUse } from './seen-assertions.ts';
import { signedAssertion } from './signed-assertion.ts';
import { statementOf } from './statement.ts';

const SAML_HOME = 'saml:';

/** The assertion consumer: it verifies an answer, and the pipeline sees whose it is. */
export function consumerRoutes(
  platform: Platform,
  stile: SpAddresses,
  {
    entities,
    pipeline,
    settings,
  }: { entities: SamlEntities; pipeline: Pipeline; settings: TrustSettings },
): Router {
  const { clock, keys, log } = platform;
  const answers = pipeline.postedAnswers(`${stile.consumer}/continue`);

  async function answeredRequest(response: Element): Promise<PendingRequest> {
    const id = attribute(response, 'InResponseTo');
    if (id === undefined)
      throw new BadMessage('the Response is unsolicited: it answers no request');
    const homeRequest = await pipeline.pendingHomeRequest(id);
    if (!homeRequest)
      throw new Problem('login-gone', 'the Response answers a request that is not pending');
    return homeRequest;
  }

  /** The keys are those of the home that was asked, whoever the answer claims to be from. */
  function askedHome({ home: key }: HomeRequest): SamlHome {
    if (!key.startsWith(SAML_HOME)) throw new BadMessage('the request did not go to a SAML home');
    const home = entities.home(key.slice(SAML_HOME.length));
    if (!home) throw new Problem('unknown-home', `there is no current metadata for ${key}`);
    return home;
  }

  async function passOnLogin(
    res: Response,
    received: Received,
    homeRequest: PendingRequest,
    home: SamlHome,
  ): Promise<void> {
    const response = received.unverified;
    const now = clock();
    const expected = { issuer: home.id, stile, homeRequest, now };
    checkDestination(response, stile.consumer);
    if (child(response, 'saml:Issuer')) checkIssuer(response, expected);
    const held = keys.held('saml-encryption');
    const assertion = signedAssertion(received, home, held);
    const { id, usableUntil } = checkAssertion(assertion, expected);
    const said = statementOf(assertion, home, { keys: held, custom: settings.attributes });
    const login = assessHomeLogin(home, said, now, log);

    // However long it claims to last, it is of no use once the request that it answers is gone.
    const unseen = firstUse(home.id, id, Math.min(usableUntil, now + DAY));
    const sent = await answers.deliver(res, homeRequest, { kind: 'login', login }, unseen);
    if (sent) return;
    // A reload is no fault of home's, even if another replica took the answer.
    await answeredRequest(response);
    throw new BadMessage('the assertion was seen before');
  }

  return Router()
    .post('/saml/sp/acs', readSamlForm('SAMLResponse'), async (req: Request, res: Response) => {
      const received = receiveByPost(req, 'SAMLResponse');
      checkHeader(received.unverified, 'samlp:Response');
      const homeRequest = await answeredRequest(received.unverified);
      const home = askedHome(homeRequest);
      const status = statusOf(received.unverified);
      if (status.code === 'Success') await passOnLogin(res, received, homeRequest, home);
      else await answers.deliver(res, homeRequest, errorAnswer(status, homeRequest));
    })
    .get('/saml/sp/acs', () => {
      throw new Problem('login-gone', 'the assertion consumer was opened without an answer');
    })
    .get('/saml/sp/acs/continue', (_req, res) => answers.collect(res))
    .use('/saml/sp/acs', refuseAs('bad-answer'));
}
