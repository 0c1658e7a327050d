import { Router, type Request, type Response } from 'express';
import type { Logout, LogoutResult } from '../../../login/sessions/logout.ts';
import type { Subjects } from '../../../login/release/subjects.ts';
import { readForm } from '../../../platform/browser/forms.ts';
import { createHandoff } from '../../../platform/browser/handoffs.ts';
import type { Platform } from '../../../platform/platform.ts';
import { redirect, withQuery } from '../../../platform/browser/redirect.ts';
import type { Clients } from '../clients.ts';
import { fieldsOf, readLogoutRequest, type LogoutRequest } from './logout-request.ts';
import { parametersOf } from '../parameters.ts';
import { endOfflineAccess } from '../tokens/records.ts';

interface Parts {
  clients: Clients;
  logout: Logout;
  subjects: Subjects;
}

/** RP-initiated logout. It ends the session of the browser that asks, and never another's. */
export function endSessionRoutes(platform: Platform, { clients, logout, subjects }: Parts): Router {
  const { baseUrl, browsers, database, pages } = platform;
  const handoff = createHandoff<LogoutRequest>(platform, `${baseUrl}/oidc/logout/posted`);
  const read = (req: Request): Promise<LogoutRequest> =>
    readLogoutRequest(platform, clients, parametersOf(req));
  const sidOf = (sessionId: string, clientId: string): string =>
    subjects.sessionIndex(sessionId, { protocol: 'oidc', id: clientId });

  async function logOut(res: Response, request: LogoutRequest, confirmed = false): Promise<void> {
    const { clientId, sid, returnUri, state } = request;
    pages.preferLanguages(res, request.languages);
    const sessionId = (await logout.current(res))?.sessionId;
    // Any site can link here. Only an ID token of this very session spares the user the question.
    if (sessionId && !confirmed && !(clientId && sid === sidOf(sessionId, clientId))) {
      const action = `${baseUrl}/oidc/logout/confirm`;
      pages.show(res, 'logout-confirm', { action, fields: fieldsOf(request) });
      return;
    }
    if (!sessionId) logout.withoutSession(res);
    const result = sessionId ? await end(sessionId, clientId) : { partial: false };
    if (returnUri === undefined) pages.show(res, 'logged-out', result);
    else redirect(res, state === undefined ? returnUri : withQuery(returnUri, { state }));
  }

  /** A client that asks is told like the others if it can be; if it cannot, it knows anyway. */
  async function end(sessionId: string, clientId: string | undefined): Promise<LogoutResult> {
    const asker = clientId === undefined ? undefined : clients.get(clientId);
    if (!asker) return logout.end(sessionId);
    const result = await logout.end(
      sessionId,
      asker.backchannelLogoutUri ? undefined : asker.service,
    );
    // That of other clients outlives a logout (Back-Channel Logout 2.7).
    await endOfflineAccess(database, sidOf(sessionId, asker.clientId));
    return result;
  }

  return Router()
    .get('/oidc/logout', async (req, res) => logOut(res, await read(req)))
    .post('/oidc/logout', readForm, async (req, res) => handoff.send(res, await read(req)))
    .get('/oidc/logout/posted', async (req, res) => logOut(res, await handoff.receive(req)))
    .post('/oidc/logout/confirm', ...browsers.ownForm, async (req, res) =>
      logOut(res, await read(req), true),
    );
}
