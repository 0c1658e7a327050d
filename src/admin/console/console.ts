import { Router, type Request, type RequestHandler, type Response } from 'express';
import { Refused } from '../../accounts/refused.ts';
import { isChange, may } from '../../help-desk/actor.ts';
import { identifierOf } from '../../help-desk/user-names.ts';
import type { Session } from '../../login/records/session.ts';
import { UnsavedForm } from '../../platform/browser/forms.ts';
import { accessOf, logIn } from './access.ts';
import type { ConsoleParts } from './parts.ts';
import { refusalOf } from './refusals.ts';
import { ROUTES } from './routes.ts';
import { CONSOLE, createVisit, type Route } from './visit.ts';
import { loadWords, type Words } from './words.ts';

export function consoleRoutes(parts: ConsoleParts): Router {
  const wordsFor = loadWords(parts.views);
  const router = Router();
  for (const route of ROUTES) {
    const serving: RequestHandler = (req, res) => serve(parts, route, res, wordsFor(req));
    if (route.method === 'get') router.get(CONSOLE + route.path, serving);
    else router.post(CONSOLE + route.path, ...parts.browsers.ownForm, serving);
  }
  return router;
}

/** The only way to a route: first the factor, then the list of staff, then the role. */
async function serve(
  parts: ConsoleParts,
  route: Route,
  res: Response,
  words: Words,
): Promise<void> {
  const deny = (why: string, { accountId }: Session): void =>
    parts.pages.show(res.status(403), 'admin/denied', {
      ...words,
      why,
      identifier: identifierOf(parts, accountId),
    });

  const access = await accessOf(parts, res);
  if (access.kind === 'must-log-in') {
    if (route.method === 'post') throw new UnsavedForm("the console's session has ended");
    return logIn(parts, res, words, pathOf(res.req));
  }
  parts.pages.preferLanguages(res, [words.language]);
  if (access.kind !== 'staff') {
    deny(access.kind, access.session);
    return;
  }

  const visit = createVisit(parts, res, words, access);
  try {
    if (!may(access.actor, route.operation)) throw new Refused('role', 'The role is too low.');
    if (route.method === 'post' || !isChange(route.operation) || access.isFresh) {
      await route.serve(visit);
    } else if (access.onRecoveryCode) {
      deny('recovery-code', access.session);
    } else {
      await logIn(parts, res, words, pathOf(res.req));
    }
  } catch (error) {
    visit.show('refused', refusalOf(visit, error));
  }
}

/** With its query. A request line may also name a scheme and a host, which are left out. */
function pathOf({ path, url }: Request): string {
  return path + (/\?.*/s.exec(url)?.[0] ?? '');
}
