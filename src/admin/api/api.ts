import { isUtf8 } from 'node:buffer';
import express, { Router, type Request, type RequestHandler, type Response } from 'express';
import type { Actor } from '../../help-desk/actor.ts';
import type { DeskParts } from '../../help-desk/parts.ts';
import { permit } from '../../help-desk/perform.ts';
import { tokenActor } from '../../help-desk/staff.ts';
import type { Platform } from '../../platform/platform.ts';
import { openApi } from './openapi.ts';
import { answerProblems, BadInput, challenge, Rejected } from './problems.ts';
import type { Route } from './route.ts';
import { ROUTES } from './routes/routes.ts';

const API = '/api/v1';

// Whatever its content type: a body that is passed over would lose its note in silence.
const readJson: RequestHandler = express.json({
  limit: '16kb',
  inflate: false,
  type: () => true,
  // Or a note in another code page would be stored with its letters replaced.
  verify(_req, _res, bytes) {
    if (!isUtf8(bytes)) throw new BadInput([{ field: 'body', detail: 'must be in UTF-8' }]);
  },
});

export function apiRoutes({ baseUrl, log }: Platform, desk: DeskParts): Router {
  const api = Router().get('/openapi.json', (_req, res) => {
    res.json(openApi(baseUrl + API, ROUTES));
  });
  for (const path of new Set(ROUTES.map((route) => route.path))) {
    const routes = ROUTES.filter((route) => route.path === path);
    const address = api.route(path.replace(/\{(\w+)\}/g, ':$1'));
    for (const route of routes) address[route.method](serving(desk, route));
    address.all(otherMethod(routes));
  }
  return Router().use(API, api, noSuchAddress, answerProblems(log));
}

/** Who asks, and whether they may, is settled before the body is read. */
function serving(desk: DeskParts, route: Route): RequestHandler {
  return async (req, res) => {
    const call = { ...desk, actor: await actorOf(desk, req, res) };
    permit(call, route.operation);
    const body = await bodyOf(req, res);
    res.json(await route.serve(call, { path: req.params, query: req.query, body }));
  };
}

async function actorOf(desk: DeskParts, req: Request, res: Response): Promise<Actor> {
  const [, token] = /^Bearer +(\S+)$/i.exec(req.get('Authorization') ?? '') ?? [];
  const actor = token === undefined ? undefined : await tokenActor(desk, token);
  if (actor) return actor;
  res.set('WWW-Authenticate', challenge(token && 'invalid_token'));
  const detail = 'Send one of `admin.tokens` in the header `Authorization: Bearer TOKEN`.';
  throw new Rejected({ status: 401, code: 'unauthorized', detail });
}

async function bodyOf(req: Request, res: Response): Promise<object> {
  const failure = await new Promise<unknown>((resolve) => void readJson(req, res, resolve));
  if (failure instanceof Error) throw failure;
  const body: unknown = req.body ?? {};
  if (body instanceof Object && !Array.isArray(body)) return body;
  throw new BadInput([{ field: 'body', detail: 'must be a JSON object' }]);
}

function otherMethod(routes: Route[]): RequestHandler {
  const allowed = routes.map(({ method }) => method.toUpperCase()).join(', ');
  return (_req, res) => {
    res.set('Allow', allowed);
    throw new Rejected({ status: 405, code: 'method', detail: `This address takes ${allowed}.` });
  };
}

function noSuchAddress(): never {
  const detail = `There is no such address. ${API}/openapi.json lists those that there are.`;
  throw new Rejected({ status: 404, code: 'not-found', detail });
}
