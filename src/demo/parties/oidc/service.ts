import { createHash, randomBytes, randomUUID } from 'node:crypto';
import express from 'express';
import { createRemoteJWKSet, jwtVerify } from 'jose';
import { z } from 'zod';
import { paramsFor, saidIn, type Claims, type OidcAsk, type OidcReceived } from './messages.ts';
import { demand, encoded, fieldsOf, withQuery } from '../party.ts';
import type { Fields, PartySetup, Step } from '../party.ts';
import { remembered } from '../remembered.ts';
import { createService, refused, type Service } from '../service.ts';

export interface OidcService extends Service<OidcAsk, OidcReceived> {
  protocol: 'oidc';
  id: string;
  /** A public client has none. */
  secret: string | undefined;
  redirectUri: string;
  postLogoutUri: string;
  backchannelLogoutUri: string;
  /** The claims of each logout token that came by back channel. */
  logouts: Claims[];
  discovery(): Promise<Claims>;
  forgetMetadata(): void;
  /** Posts, as this client, to the endpoint that discovery has under this name. */
  call(endpoint: string, fields: Fields): Promise<{ status: number; body: Claims }>;
  verify(jwt: string, audience?: string): Promise<Claims>;
  logoutRequest(received: OidcReceived, params?: Fields): Promise<Step>;
}

const json = z.record(z.string(), z.unknown());
const tokenResponse = z.looseObject({ id_token: z.string(), access_token: z.string().optional() });

export function createOidcService(setup: PartySetup & { secret?: string }): OidcService {
  const { name: id, url, site, secret } = setup;
  const issuer = `${setup.stileUrl}/oidc`;
  const [redirectUri, postLogoutUri] = [`${url}/callback`, `${url}/logged-out`];
  const discovery = remembered(() => getJson(`${issuer}/.well-known/openid-configuration`));
  const address = async (name: string): Promise<string> =>
    z.url().parse((await discovery.get())[name]);
  const keys = remembered(async () =>
    createRemoteJWKSet(new URL(await address('jwks_uri')), { cooldownDuration: 0 }),
  );
  const pending = new Map<string | undefined, { nonce?: string; verifier: string }>();
  const logouts: Claims[] = [];

  const verify: OidcService['verify'] = async (jwt, audience = id) =>
    (await jwtVerify(jwt, await keys.get(), { issuer, audience })).payload;

  const call: OidcService['call'] = async (endpoint, fields) => {
    const response = await fetch(await address(endpoint), {
      method: 'POST',
      headers: secret ? { authorization: `Basic ${btoa(`${id}:${secret}`)}` } : {},
      body: encoded({ client_id: secret ? undefined : id, ...fields }),
    });
    const body: unknown = await response.json().catch(() => ({}));
    return { status: response.status, body: json.parse(body) };
  };

  async function request(ask: OidcAsk): Promise<Step> {
    const verifier = randomBytes(32).toString('base64url');
    const challenge = createHash('sha256').update(verifier).digest('base64url');
    const params: Fields = {
      client_id: id,
      redirect_uri: redirectUri,
      state: ask.state ?? randomUUID(),
      nonce: randomUUID(),
      ...(ask.responseType !== 'id_token' && {
        code_challenge: challenge,
        code_challenge_method: 'S256',
      }),
      ...paramsFor(ask),
      ...ask.params,
    };
    pending.set(params.state, { nonce: params.nonce, verifier });
    return { method: 'GET', url: withQuery(await address('authorization_endpoint'), params) };
  }

  async function redeem(code: string, code_verifier: string): Promise<Claims> {
    const grant = { grant_type: 'authorization_code', redirect_uri: redirectUri };
    const { status, body } = await call('token_endpoint', { ...grant, code, code_verifier });
    demand(status === 200, `the token endpoint answered ${status} ${JSON.stringify(body)}`);
    return body;
  }

  async function receive({ state, error, code, id_token }: Fields): Promise<OidcReceived> {
    const asked = pending.get(state);
    demand(asked, 'the answer has the state of no request of this service');
    if (error) return { ...refused(error), state };
    const tokens = tokenResponse.parse(code ? await redeem(code, asked.verifier) : { id_token });
    const claims = await verify(tokens.id_token);
    demand(claims.nonce === asked.nonce, 'the ID token has the wrong nonce');
    const userinfo = tokens.access_token
      ? await getJson(await address('userinfo_endpoint'), tokens.access_token)
      : undefined;
    demand(!userinfo || userinfo.sub === claims.sub, 'userinfo is about someone else');
    return { ...saidIn(claims, userinfo), state, tokens, claims, userinfo };
  }

  site.get('/logged-out', (_req, res) => setup.show(res, 'service-logged-out', { partial: false }));
  site.post('/backchannel-logout', express.urlencoded(), async (req, res) => {
    logouts.push(await verify(fieldsOf(req.body).logout_token ?? ''));
    res.end();
  });

  return {
    ...createService(setup, { request, receive }),
    protocol: 'oidc',
    id,
    secret,
    redirectUri,
    postLogoutUri,
    backchannelLogoutUri: `${url}/backchannel-logout`,
    logouts,
    discovery: discovery.get,
    forgetMetadata: discovery.forget,
    call,
    verify,
    logoutRequest: async ({ tokens }, params) => ({
      method: 'GET',
      url: withQuery(await address('end_session_endpoint'), {
        id_token_hint: tokens?.id_token,
        post_logout_redirect_uri: postLogoutUri,
        ...params,
      }),
    }),
  };
}

async function getJson(url: string, bearer?: string): Promise<Claims> {
  const response = await fetch(url, {
    headers: bearer ? { authorization: `Bearer ${bearer}` } : {},
  });
  demand(response.ok, `${url} answered ${response.status}`);
  return json.parse(await response.json());
}
