import { createHash, createPublicKey, randomUUID } from 'node:crypto';
import express, { type Request } from 'express';
import { SignJWT } from 'jose';
import { SECOND } from '../../../platform/clock.ts';
import type { Credentials } from '../credentials.ts';
import { createFrontDesk } from '../home.ts';
import type { Home, HomeBehaviour, HomeRequest, HomeSetup, LoginAtHome } from '../home.ts';
import { demand, fieldsOf, withQuery, type Fields } from '../party.ts';
import { claimsOf } from '../person.ts';

type Claims = Record<string, unknown>;

interface OidcHomeBehaviour extends HomeBehaviour {
  signing?: { credentials: Credentials };
  editClaims?: (claims: Claims) => Claims;
  editUserinfo?: (claims: Claims) => Claims;
  editIdToken?: (jwt: string) => string;
  editCallback?: (params: Fields) => Fields;
}

export interface OidcHome extends Home<OidcHomeBehaviour> {
  /** Of its one client, `stile`. */
  secret: string;
  credentials: Credentials;
}

const ERRORS = {
  unmet: 'unmet_authentication_requirements',
  needsPage: 'login_required',
  cancelled: 'access_denied',
};

export function createOidcHome(setup: HomeSetup & { credentials: Credentials }): OidcHome {
  const { name, url, site, clock } = setup;
  const home: OidcHome = {
    protocol: 'oidc',
    name,
    url,
    id: url,
    scope: `${name}.example`,
    behaviour: {},
    requests: [],
    secret: randomUUID(),
    credentials: setup.credentials,
  };
  const take = createFrontDesk(setup, home, ERRORS);
  const redirectUri = `${setup.stileUrl}/oidc/callback/${name}`;
  const codes = new Map<string, { login: LoginAtHome; query: Fields }>();
  const accessTokens = new Map<string, LoginAtHome>();

  site.get('/.well-known/openid-configuration', (_req, res) => res.json(discovery(url)));

  site.get('/jwks', (_req, res) => {
    const jwk = createPublicKey(home.credentials.privateKey).export({ format: 'jwk' });
    res.json({ keys: [{ ...jwk, use: 'sig', kid: sha256(home.credentials.certificate) }] });
  });

  site.get('/authorize', async (req, res) => {
    const query = fieldsOf(req.query);
    demand(query.client_id === 'stile' && query.redirect_uri === redirectUri, 'unknown client');
    await take(res, requestIn(query), (res, verdict) => {
      const code = randomUUID();
      if (typeof verdict !== 'string') codes.set(code, { login: verdict, query });
      const outcome = typeof verdict === 'string' ? { error: verdict } : { code };
      const params = { ...outcome, state: query.state, iss: url };
      res.redirect(303, withQuery(redirectUri, home.behaviour.editCallback?.(params) ?? params));
    });
  });

  site.post('/token', express.urlencoded(), async (req, res) => {
    if (secretIn(req) !== home.secret) return res.status(401).json({ error: 'invalid_client' });
    const { code = '', code_verifier = '', redirect_uri } = fieldsOf(req.body);
    const grant = codes.get(code);
    codes.delete(code);
    if (grant?.query.code_challenge !== sha256(code_verifier) || redirect_uri !== redirectUri) {
      return res.status(400).json({ error: 'invalid_grant' });
    }
    const access_token = randomUUID();
    accessTokens.set(access_token, grant.login);
    const id_token = await idToken(home, grant.login, grant.query.nonce, clock());
    return res.json({ access_token, id_token, token_type: 'Bearer', expires_in: 300 });
  });

  site.get('/userinfo', (req, res) => {
    const login = accessTokens.get(req.get('authorization')?.replace(/^Bearer /i, '') ?? '');
    if (!login) return res.status(401).json({ error: 'invalid_token' });
    const claims = claimsOf(login.person, home.scope);
    return res.json(home.behaviour.editUserinfo?.(claims) ?? claims);
  });
  return home;
}

function discovery(issuer: string): object {
  return {
    issuer,
    authorization_endpoint: `${issuer}/authorize`,
    token_endpoint: `${issuer}/token`,
    userinfo_endpoint: `${issuer}/userinfo`,
    jwks_uri: `${issuer}/jwks`,
    scopes_supported: ['openid', 'profile', 'email', 'phone'],
    response_types_supported: ['code'],
    subject_types_supported: ['public'],
    id_token_signing_alg_values_supported: ['RS256', 'ES256'],
    token_endpoint_auth_methods_supported: ['client_secret_basic', 'client_secret_post'],
    code_challenge_methods_supported: ['S256'],
    authorization_response_iss_parameter_supported: true,
  };
}

function requestIn(query: Fields): HomeRequest {
  return {
    classes: query.acr_values?.split(' ') ?? [],
    forced: query.prompt === 'login',
    passive: query.prompt === 'none',
    maxAge: query.max_age === undefined ? undefined : Number(query.max_age) * SECOND,
    relayState: query.state,
    raw: query,
  };
}

function secretIn(req: Request): string | undefined {
  const basic = req.get('authorization')?.replace(/^Basic /i, '');
  if (basic === undefined) return fieldsOf(req.body).client_secret;
  return decodeURIComponent(atob(basic).replace(/^stile:/, ''));
}

async function idToken(
  { id, scope, behaviour, credentials }: OidcHome,
  { person, authnClass, amr, authTime }: LoginAtHome,
  nonce: string | undefined,
  now: number,
): Promise<string> {
  const iat = Math.floor(now / SECOND);
  const auth_time = authTime === undefined ? undefined : Math.floor(authTime / SECOND);
  const about = { iss: id, aud: 'stile', iat, exp: iat + 300, nonce, acr: authnClass, amr };
  const claims = { ...about, auth_time, ...claimsOf(person, scope) };
  const { privateKey, certificate } = behaviour.signing?.credentials ?? credentials;
  const alg = privateKey.asymmetricKeyType === 'ec' ? 'ES256' : 'RS256';
  const jwt = await new SignJWT(behaviour.editClaims?.(claims) ?? claims)
    .setProtectedHeader({ alg, kid: sha256(certificate) })
    .sign(privateKey);
  return behaviour.editIdToken?.(jwt) ?? jwt;
}

function sha256(text: string): string {
  return createHash('sha256').update(text).digest('base64url');
}
