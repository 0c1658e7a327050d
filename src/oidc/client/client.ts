import { Router, type Request, type Response } from 'express';
import { homeKey, type HomeRequest, type HomeSide } from '../../login/records/home-organisation.ts';
import type { Pipeline } from '../../login/pipeline/pipeline.ts';
import type { HomeAnswer } from '../../login/records/home-login.ts';
import { field } from '../../platform/browser/forms.ts';
import type { Platform } from '../../platform/platform.ts';
import { Problem } from '../../platform/problem.ts';
import { redirect } from '../../platform/browser/redirect.ts';
import { concern } from '../../platform/reference.ts';
import { readAnswer } from './answer.ts';
import { connectTo, discoveryOf, type Discovery } from './connection.ts';
import { registerHomes, type Home, type HomeSettings } from './homes.ts';
import { requestUrl } from './request.ts';

interface Parts {
  identityProviders: HomeSettings[];
  attributes: Home['custom'];
  pipeline: Pipeline;
  /** Carries what is known of an issuer over a reload. */
  keep: (issuer: string, start: () => Discovery) => Discovery;
}

/** Stile as a client of the home organisations that speak OIDC: the code flow, with PKCE. */
export function createOidcClient(
  platform: Platform,
  { identityProviders, attributes, pipeline, keep }: Parts,
): HomeSide & { routes: Router } {
  const homes = registerHomes(platform.baseUrl, identityProviders).map((home) => ({
    ...home,
    custom: attributes,
    connect: connectTo(
      platform,
      home,
      keep(home.issuer, () => discoveryOf(platform, home)),
    ),
  }));
  const organisations = homes.map((home) => home.organisation);

  /** A user may come back from a home that was removed while they were there. */
  async function noSuchHome(state = ''): Promise<Problem> {
    const waiting = await pipeline.pendingHomeRequest(state);
    return waiting
      ? new Problem('unknown-home', `${waiting.home} no longer has this callback`)
      : new Problem('not-found', 'no home organisation has this callback');
  }

  async function callback(req: Request<{ name: string }>, res: Response): Promise<void> {
    const home = homes.find(({ organisation }) => organisation.name === req.params.name);
    const state = field(req.query, 'state');
    if (!home) throw await noSuchHome(state);
    concern({ home: home.organisation, homeKey: homeKey(home.organisation) });
    if (!state) throw new Problem('bad-answer', 'the answer has no state, or more than one');
    // Both come before the code is sent anywhere: it is not to be spent by, or shown to, a stranger.
    const homeRequest = await pipeline.ownHomeRequest(res, state);
    if (homeRequest.home !== homeKey(home.organisation)) {
      throw new Problem('bad-answer', `${req.params.name} answered a request to another home`);
    }
    const url = new URL(req.url.slice(req.url.indexOf('?')), home.redirectUri);
    const answer = await home
      .connect()
      .then((connection) => readAnswer(platform, { home, connection }, homeRequest, url))
      .catch(asErrorIfPassive(homeRequest));
    await pipeline.homeAnswered(res, homeRequest.id, answer);
  }

  return {
    routes: Router().get('/oidc/callback/:name', callback),
    organisations: () => organisations,
    find: (id) => organisations.find((organisation) => organisation.id === id),
    async send(res, id, homeRequest) {
      const home = homes.find(({ issuer }) => issuer === id);
      if (!home) throw new Problem('home-unavailable', `${id} is no longer configured`);
      const connection = await home.connect().catch(asErrorIfPassive(homeRequest));
      if ('kind' in connection) await pipeline.homeAnswered(res, homeRequest.id, connection);
      else redirect(res, requestUrl(platform.keys, home, connection, homeRequest));
    },
  };
}

/** A passive login shows no page, so its service is the one to hear that home is down. */
function asErrorIfPassive({ passive }: HomeRequest): (error: unknown) => HomeAnswer {
  return (error) => {
    if (!passive || !(error instanceof Problem) || error.kind !== 'home-unavailable') throw error;
    return { kind: 'error', cause: error.message };
  };
}
