import { Router, type Request, type Response } from 'express';
import { field, typed, UnsavedForm } from '../../platform/browser/forms.ts';
import { Problem } from '../../platform/problem.ts';
import { redirect } from '../../platform/browser/redirect.ts';
import { currentReference } from '../../platform/reference.ts';
import { advance } from '../pipeline/advance.ts';
import { homeKey, type HomeOrganisation } from '../records/home-organisation.ts';
import { loginPath } from '../records/login.ts';
import { ownLogin } from '../pipeline/own-login.ts';
import type { LoginParts } from '../pipeline/parts.ts';
import { openChoice, progressAfterChoice, repeatsChoice } from './choice.ts';
import { rememberedHomes, rememberHome } from './remembered.ts';
import { createHomeSearch } from './search.ts';

/** Up to this many organisations are listed; more are searched. */
const LISTED = 8;
const LONGEST_QUERY = 200;

/** The page on which users choose their organisation. */
export function discoveryRoutes(parts: LoginParts): Router {
  const { baseUrl, browsers, log, pages, homes, sessions } = parts;
  const path = `${loginPath(':login')}/organisation`;
  const searches = new WeakMap<readonly HomeOrganisation[], ReturnType<typeof createHomeSearch>>();

  function search(among: readonly HomeOrganisation[], query: string): Promise<HomeOrganisation[]> {
    const searchAmong = searches.get(among) ?? createHomeSearch(among);
    searches.set(among, searchAmong);
    return searchAmong(query);
  }

  async function chosen(req: Request, res: Response): Promise<void> {
    const login = await ownLogin(parts, req, res);
    const home = typed(req, 'home');
    if (!homes.forRequest(login.request).find(home)) {
      throw new Problem('bad-request', 'the chosen organisation is not on offer');
    }
    const session = await sessions.ofLogin(res, login);
    const open = await openChoice(parts, login, () => Promise.resolve(session));
    const onward = baseUrl + loginPath(login.id);
    if (open) {
      rememberHome(res, baseUrl, home);
      await advance(parts, res, login, session, progressAfterChoice(open, home));
    } else if (repeatsChoice(login, home)) {
      redirect(res, onward);
    } else {
      log.info({ account: session?.accountId, form: 'organisation' }, 'form not saved');
      const helpReference = currentReference();
      pages.show(res.status(409), 'step-up/not-saved', { enrolling: false, onward, helpReference });
    }
  }

  return Router()
    .get(path, async (req, res) => {
      const login = await ownLogin(parts, req, res);
      const { id, request } = login;
      const open = await openChoice(parts, login, () => sessions.ofLogin(res, login));
      if (!open) {
        redirect(res, baseUrl + loginPath(id));
        return;
      }
      const choice = homes.forRequest(request);
      const hinted = choice.among !== homes.all().among;
      const visible = choice.among.filter(({ hidden }) => hinted || !hidden);
      const searchable = !hinted && visible.length > LISTED;
      const query = searchable ? (field(req.query, 'q') ?? '').trim().slice(0, LONGEST_QUERY) : '';
      const remembered = rememberedHomes(req).flatMap((key) => choice.find(key) ?? []);

      pages.show(res, 'organisation', {
        service: request.service,
        addingFactor: open === 'new',
        addingHome: open === 'new',
        loginUrl: baseUrl + loginPath(id),
        homeKey,
        searchable,
        query,
        found: query ? await search(choice.among, query) : [],
        remembered,
        others: searchable ? [] : visible.filter((home) => !remembered.includes(home)),
      });
    })
    .post(path, ...browsers.ownForm, (req, res) =>
      chosen(req, res).catch((error: unknown) => {
        const isOver = error instanceof Problem && error.kind === 'login-gone';
        throw isOver ? new UnsavedForm(error.message) : error;
      }),
    );
}
