import { Router } from 'express';
import { field, typed } from '../../platform/forms.ts';
import { Problem } from '../../platform/problem.ts';
import { redirect } from '../../platform/redirect.ts';
import { advance } from '../pipeline/advance.ts';
import { homeKey, type HomeOrganisation } from '../records/home-organisation.ts';
import { loginPath } from '../records/login.ts';
import { ownLogin } from '../pipeline/own-login.ts';
import type { LoginParts } from '../pipeline/parts.ts';
import { rememberedHomes, rememberHome } from './remembered.ts';
import { createHomeSearch } from './search.ts';

/** Up to this many organisations are listed; more are searched. */
const LISTED = 8;
const LONGEST_QUERY = 200;

/** The page on which users choose their organisation. */
export function discoveryRoutes(parts: LoginParts): Router {
  const { baseUrl, browsers, pages, homes, sessions } = parts;
  const path = `${loginPath(':login')}/organisation`;
  const searches = new WeakMap<readonly HomeOrganisation[], ReturnType<typeof createHomeSearch>>();

  function search(among: readonly HomeOrganisation[], query: string): Promise<HomeOrganisation[]> {
    const searchAmong = searches.get(among) ?? createHomeSearch(among);
    searches.set(among, searchAmong);
    return searchAmong(query);
  }

  return Router()
    .get(path, async (req, res) => {
      const { id, request, progress } = await ownLogin(parts, req, res);
      if (progress.sessionId) {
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
        loginUrl: baseUrl + loginPath(id),
        homeKey,
        searchable,
        query,
        found: query ? await search(choice.among, query) : [],
        remembered,
        others: searchable ? [] : visible.filter((home) => !remembered.includes(home)),
      });
    })
    .post(path, ...browsers.ownForm, async (req, res) => {
      const login = await ownLogin(parts, req, res);
      const chosenHome = typed(req, 'home');
      if (!homes.forRequest(login.request).find(chosenHome)) {
        throw new Problem('bad-request', 'the chosen organisation is not on offer');
      }
      rememberHome(res, baseUrl, chosenHome);
      const news = login.progress.sessionId
        ? {}
        : { chosenHome, classRefused: undefined, askedHomeFor: undefined };
      await advance(parts, res, login, await sessions.current(res), news);
    });
}
