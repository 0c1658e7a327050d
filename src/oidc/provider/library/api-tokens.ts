import { decodeJwt } from 'jose';
import { errors, type Configuration, type KoaContextWithOIDC } from 'oidc-provider';
import { SECOND } from '../../../platform/clock.ts';
import { field } from '../../../platform/browser/forms.ts';
import type { Platform } from '../../../platform/platform.ts';
import type { Api, Clients } from '../clients.ts';
import { judgeToken, type TokenPolicy } from '../tokens/judge-token.ts';
import { deleteToken, findToken, saveToken } from '../tokens/records.ts';
import { API_TOKEN, recordOf } from './adapter.ts';
import {
  asksForScope,
  gaveUpOnJwt,
  isCallTo,
  lifetimeOfIssuedJwt,
  userinfoPayload,
} from './undocumented.ts';

type ResourceIndicators = NonNullable<Configuration['features']>['resourceIndicators'];

/** A client names an API by `resource`, or by asking for one of its scopes. */
export function resourceIndicators(clients: Clients): ResourceIndicators {
  const apisOf = (clientId: string): Api[] => clients.get(clientId)?.apis ?? [];
  return {
    enabled: true,
    useGrantedResource: () => true,
    defaultResource: (ctx, { clientId }, granted) =>
      granted ??
      apisOf(clientId)
        .filter(({ scopes }) => scopes.some((scope) => asksForScope(ctx, scope)))
        .map(({ audience }) => audience),
    getResourceServerInfo(_ctx, audience, { clientId }) {
      const api = apisOf(clientId).find((candidate) => candidate.audience === audience);
      if (!api) throw new errors.InvalidTarget('the client has no access to this resource');
      return { audience, scope: api.scopes.join(' '), accessTokenFormat: 'jwt' };
    },
  };
}

/** The library forgets a JWT once it is signed. Stile keeps its hash, for userinfo and to end it. */
export async function rememberApiToken(
  { database, clock }: Platform,
  ctx: KoaContextWithOIDC,
): Promise<void> {
  const value = field(ctx.body, 'access_token');
  const lifetime = value === undefined ? undefined : lifetimeOfIssuedJwt(ctx);
  if (value === undefined || lifetime === undefined) return;
  const record = recordOf(ctx);
  await saveToken(database, record.id, {
    value,
    kind: API_TOKEN,
    payload: userinfoPayload(ctx, record),
    expiresAt: clock() + lifetime * SECOND,
  });
}

/** Introspects or revokes a JWT, which the library does not. */
export async function answerForApiToken(
  { database, clock }: Platform,
  policy: TokenPolicy,
  ctx: KoaContextWithOIDC,
): Promise<void> {
  if (!gaveUpOnJwt(ctx)) return;
  const { client: caller, params } = ctx.oidc;
  const value = field(params, 'token');
  if (!caller || value === undefined) return;

  const found = await findToken(database, API_TOKEN, value, clock());
  const owner = found?.record.granted.clientId;
  const isOwner = owner === caller.clientId;
  ctx.status = 200;
  if (isCallTo('revocation', ctx)) {
    if (isOwner) await deleteToken(database, value);
    ctx.body = '';
    return;
  }
  ctx.body = { active: false };
  if (!found || !judgeToken(found, policy)) return;
  const claims = decodeJwt(value);
  const api = policy.clients
    .get(found.record.granted.clientId)
    ?.apis.find(({ audience }) => audience === claims.aud);
  // Anyone can claim to be a public client, so an API must have a secret.
  const isApi = api?.clientId === caller.clientId && caller.clientSecret !== undefined;
  if (api && (isOwner || isApi)) ctx.body = { ...claims, active: true, token_type: 'Bearer' };
}
