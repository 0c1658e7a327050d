import { Router, type Request, type Response } from 'express';
import { holderOfName } from '../../accounts/at-services/names-at-services.ts';
import type { Service } from '../../login/records/login-request.ts';
import type { Logout } from '../../login/sessions/logout.ts';
import type { Subjects } from '../../login/release/subjects.ts';
import { typed } from '../../platform/browser/forms.ts';
import { createHandoff } from '../../platform/browser/handoffs.ts';
import type { Platform } from '../../platform/platform.ts';
import type { SamlEntities } from '../metadata/entities.ts';
import { BadMessage, refuseAs } from '../xml/bad-message.ts';
import { message, statusTag, type Status } from '../xml/message.ts';
import { readSamlForm, receiveByPost, receiveByRedirect, type Received } from '../xml/receive.ts';
import { sendMessage } from '../xml/send.ts';
import type { IdpAddresses } from './addresses.ts';
import { logoutRequest, readLogoutRequest, type LogoutRequest } from './logout-request.ts';
import { fromService, knownService } from './sender.ts';

const SEALED_AS = 'saml-logout-request';

interface Session {
  accountId: string;
  sessionId: string;
}

export function singleLogoutRoutes(
  platform: Platform,
  { entityId: issuer, singleLogout: destination }: IdpAddresses,
  {
    entities,
    logout,
    subjects,
    scope,
  }: { entities: SamlEntities; logout: Logout; subjects: Subjects; scope: string },
): Router {
  const { clock, database, keys, pages, sealer, browsers } = platform;
  const handoff = createHandoff<LogoutRequest>(platform, `${destination}/continue`);

  function read(received: Received): LogoutRequest {
    const request = fromService(received, entities, { name: 'samlp:LogoutRequest', destination });
    return readLogoutRequest(request, clock());
  }

  async function sessionsNamed(
    res: Response,
    indexes: string[],
    service: Service,
  ): Promise<Session[]> {
    const lookUps =
      indexes.length > 0
        ? indexes.map((index) => logout.byIndex(index, service))
        : [logout.current(res)];
    return (await Promise.all(lookUps)).filter((session) => session !== undefined);
  }

  async function logOut(res: Response, request: LogoutRequest, confirmed = false): Promise<void> {
    const { service } = knownService(entities, request.serviceId);
    const sessions = await sessionsNamed(res, request.sessionIndexes, service);
    // Anyone can write an unsigned request, so it ends only this browser's session, and asks first.
    const needsUser = !request.signed && sessions.length > 0;

    if (!(await namesAll(request.nameId, sessions, service))) {
      respond(res, request, { code: 'Requester', detail: 'UnknownPrincipal' });
    } else if (needsUser && !(await belongToBrowser(res, sessions))) {
      respond(res, request, { code: 'Requester', detail: 'RequestDenied' });
    } else if (needsUser && !confirmed) {
      const fields = { request: sealer.seal(JSON.stringify(request), SEALED_AS) };
      pages.show(res, 'logout-confirm', { action: `${destination}/confirm`, fields });
    } else {
      if (sessions.length === 0 && !(await logout.current(res))) logout.withoutSession(res);
      const ended = await Promise.all(
        sessions.map(({ sessionId }) => logout.end(sessionId, service)),
      );
      const detail = ended.some(({ partial }) => partial) ? 'PartialLogout' : undefined;
      respond(res, request, { code: 'Success', detail });
    }
  }

  async function namesAll(nameId: string, sessions: Session[], service: Service): Promise<boolean> {
    const holder =
      service.subject === undefined
        ? undefined
        : await holderOfName(database, service, nameId, scope);
    return sessions.every(
      (session) =>
        holder?.accountId === session.accountId || subjects.names(nameId, session, service),
    );
  }

  async function belongToBrowser(res: Response, sessions: Session[]): Promise<boolean> {
    const own = await logout.current(res);
    return sessions.every(({ sessionId }) => sessionId === own?.sessionId);
  }

  function respond(
    res: Response,
    { id, serviceId, relayState }: LogoutRequest,
    status: Status,
  ): void {
    const endpoint = knownService(entities, serviceId).singleLogout;
    if (!endpoint) {
      if (status.code !== 'Success')
        throw new BadMessage('the LogoutRequest is not for this session');
      pages.show(res, 'logged-out', { partial: status.detail === 'PartialLogout' });
      return;
    }
    const location = endpoint.responseLocation ?? endpoint.location;
    const response = message(
      'samlp:LogoutResponse',
      { issuer, now: clock() },
      { Destination: location, InResponseTo: id },
      statusTag(status),
    );
    const key = keys.active('saml-signing');
    sendMessage(res, pages, response, { binding: endpoint.binding, location, relayState, key });
  }

  function confirmedRequest(req: Request): LogoutRequest {
    try {
      return logoutRequest.parse(JSON.parse(sealer.open(typed(req, 'request'), SEALED_AS)));
    } catch {
      throw new BadMessage('the confirmation holds no LogoutRequest that Stile has read');
    }
  }

  return Router()
    .get('/saml/idp/slo', (req, res) => logOut(res, read(receiveByRedirect(req))))
    .post('/saml/idp/slo', readSamlForm('SAMLRequest'), (req: Request, res: Response) =>
      handoff.send(res, read(receiveByPost(req, 'SAMLRequest'))),
    )
    .get('/saml/idp/slo/continue', async (req, res) => logOut(res, await handoff.receive(req)))
    .post('/saml/idp/slo/confirm', browsers.ownForm, (req: Request, res: Response) =>
      logOut(res, confirmedRequest(req), true),
    )
    .use('/saml/idp/slo', refuseAs('bad-logout'));
}
