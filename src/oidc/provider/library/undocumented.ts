// All that Stile relies on in oidc-provider without the library promising it. Each export has a
// test of its name in test/oidc/provider/undocumented.test.ts. Read both before an upgrade.
// Only types are imported: the library is slow to load, and some of this is used without it.
import type * as Library from 'oidc-provider';
import type { AdapterPayload, KoaContextWithOIDC as Context, Provider } from 'oidc-provider';
import { field } from '../../../platform/browser/forms.ts';
import type { Authorization } from '../authorization/authorization.ts';
import { spaced } from '../parameters.ts';
import type { AnswerRecord } from '../tokens/records.ts';

/** Left to itself, it would build the addresses that it publishes from the Host header. */
export function addressFromIssuer(provider: Provider): void {
  provider.OIDCContext.prototype.urlFor = (name, options) => provider.urlFor(name, options);
}

/** It consults its policy only once a request has passed every check. This one stops it there. */
export function stopWhenValid(
  { errors, interactionPolicy }: Pick<typeof Library, 'errors' | 'interactionPolicy'>,
  whenValid: (ctx: Context) => void,
): Library.interactionPolicy.Prompt[] {
  const { Check, Prompt } = interactionPolicy;
  const stop = new Check('valid', 'the request is valid', (ctx) => {
    whenValid(ctx);
    throw new errors.LoginRequired();
  });
  const understood = ['login', 'consent', 'select_account'];
  return [
    new Prompt({ name: 'stop' }, stop),
    ...understood.map((name) => new Prompt({ name, requestable: true })),
  ];
}

export interface ValidRequest {
  /** The library has turned max_age=0 into prompt=login. */
  parameter: (name: string) => string | undefined;
  scopes: string[];
  /** Of the APIs that it wants tokens for. */
  audiences: string[];
  /** From its verified `id_token_hint`. */
  hintedSubject: string | undefined;
}

/** What its checks of an authorization request, or a device's, leave behind. */
export function validRequestOf({ oidc, query }: Context): ValidRequest {
  const { params, body, resourceServers = {}, entities } = oidc;
  return {
    parameter: (name) => field(params, name),
    // As sent: the library drops offline_access unless consent is asked, but the operator gave it.
    scopes: spaced(field(body ?? query, 'scope')),
    audiences: Object.keys(resourceServers),
    hintedSubject: field(entities.IdTokenHint?.payload, 'sub'),
  };
}

/** A code that the library never issued, in the form that its token endpoint reads. */
export function codePayload(
  { id, granted }: AnswerRecord,
  authorization: Authorization,
  sid: string,
): AdapterPayload {
  const { scopes, apiScopes, namedClaims, nonce, codeChallenge } = authorization;
  const audiences = Object.keys(apiScopes);
  const asking = (names: string[]): Record<string, null> =>
    Object.fromEntries(names.filter((name) => name in granted.claims).map((name) => [name, null]));
  return {
    grantId: id,
    clientId: granted.clientId,
    accountId: granted.subject,
    acr: granted.assurance.acr,
    amr: granted.assurance.amr,
    authTime: granted.assurance.auth_time,
    sid,
    nonce,
    redirectUri: 'returnAddress' in authorization ? authorization.returnAddress.uri : undefined,
    codeChallenge,
    codeChallengeMethod: codeChallenge && 'S256',
    scope: [...new Set([scopes, ...Object.values(apiScopes)].flat())].join(' '),
    resource: audiences.length > 1 ? audiences : audiences[0],
    claims: { id_token: asking(namedClaims.idToken), userinfo: asking(namedClaims.userinfo) },
  };
}

/** A record in the form that the library stores a grant in. */
export function grantPayload({ id, granted }: AnswerRecord): AdapterPayload {
  const apis = Object.entries(granted.apiScopes);
  return {
    jti: id,
    clientId: granted.clientId,
    accountId: granted.subject,
    openid: { scope: granted.scopes.join(' '), claims: Object.keys(granted.claims) },
    resources: Object.fromEntries(apis.map(([audience, scopes]) => [audience, scopes.join(' ')])),
  };
}

/** Userinfo asks the adapter for any bearer token, a JWT too, and answers if it has no audience. */
export function userinfoPayload({ oidc }: Context, { id, granted }: AnswerRecord): AdapterPayload {
  const { AuthorizationCode, DeviceCode, RefreshToken } = oidc.entities;
  const narrowed = spaced(field(oidc.params, 'scope'));
  const scopes = granted.scopes.filter((one) => narrowed.length === 0 || narrowed.includes(one));
  return {
    grantId: id,
    clientId: granted.clientId,
    accountId: granted.subject,
    scope: scopes.join(' '),
    claims: (AuthorizationCode ?? DeviceCode ?? RefreshToken)?.claims,
  };
}

/** The names of its routes. */
export function isCallTo(
  route: 'token' | 'userinfo' | 'revocation',
  ctx: Context | undefined,
): boolean {
  // A request that no route took has no OIDC context.
  return ctx !== undefined && 'oidc' in ctx && ctx.oidc.route === route;
}

/** It reads the scope of a refresh only after it has asked the adapter for the token. */
export function dropFromScope({ oidc: { params } }: Context, dropped: string[]): void {
  const kept = spaced(field(params, 'scope')).filter((scope) => !dropped.includes(scope));
  if (params && kept.length > 0) params.scope = kept.join(' ');
}

/** In seconds, if this call has issued a JWT as its access token. */
export function lifetimeOfIssuedJwt({ oidc: { accessToken } }: Context): number | undefined {
  return accessToken?.format === 'jwt' ? accessToken.expiration : undefined;
}

/** Asked to introspect or revoke a JWT, it authenticates the caller and only then gives up. */
export function gaveUpOnJwt(ctx: Context): boolean {
  return field(ctx.body, 'error') === 'unsupported_token_type';
}

/** Before it has set aside the scopes that it does not know. */
export function asksForScope({ oidc }: Context, scope: string): boolean {
  return oidc.requestParamScopes.has(scope);
}

/** It has no setting for this, but sends its answer to a device only after the event. */
export function announcePollInterval(provider: Provider, seconds: number): void {
  provider.on('device_authorization.success', (_ctx, body) => {
    body.interval = seconds;
  });
}

/** It tells the client little, and keeps the true cause beside that. */
export function causeOf(error: Library.errors.OIDCProviderError): string | undefined {
  return error.error_detail ?? error.error_description;
}

/** An OAuth error that the adapter throws reaches the client as it is. */
export function refuseFromAdapter(error: Library.errors.OIDCProviderError): never {
  throw error;
}
