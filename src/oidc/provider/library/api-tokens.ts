import { decodeJwt } from 'jose';
import { errors, type Configuration, type KoaContextWithOIDC } from 'oidc-provider';
import { SECOND } from '../../../platform/clock.ts';
import { field } from '../../../platform/forms.ts';
import type { Platform } from '../../../platform/platform.ts';
import type { Api, Clients } from '../clients.ts';
import { judgeToken, type TokenPolicy } from '../judge-token.ts';
import { deleteToken, findToken, saveToken } from '../records.ts';
import { recordOf } from './adapter.ts';

const KIND = 'ApiToken';

type ResourceIndicators = NonNullable<Configuration['features']>['resourceIndicators'];

/** A client names an API by `resource`, or by asking for one of its scopes. */
export function resourceIndicators(clients: Clients): ResourceIndicators {
  const apisOf = (clientId: string): Api[] => clients.get(clientId)?.apis ?? [];
  return {
    enabled: true,
    useGrantedResource: () => true,
    defaultResource: ({ oidc }, { clientId }, granted) =>
      granted ??
      apisOf(clientId)
        .filter(({ scopes }) => scopes.some((scope) => oidc.requestParamScopes.has(scope)))
        .map(({ audience }) => audience),
    getResourceServerInfo(_ctx, audience, { clientId }) {
      const api = apisOf(clientId).find((candidate) => candidate.audience === audience);
      if (!api) throw new errors.InvalidTarget('the client has no access to this resource');
      return { audience, scope: api.scopes.join(' '), accessTokenFormat: 'jwt' };
    },
  };
}

/** The library forgets a JWT once it is signed. Stile keeps its hash, so that it can be ended. */
export async function rememberApiToken(
  { database, clock }: Platform,
  ctx: KoaContextWithOIDC,
): Promise<void> {
  const value = field(ctx.body, 'access_token');
  const token = value === undefined ? undefined : ctx.oidc.accessToken;
  if (value === undefined || token?.format !== 'jwt') return;
  const expiresAt = clock() + token.expiration * SECOND;
  await saveToken(database, recordOf(ctx).id, { value, kind: KIND, payload: {}, expiresAt });
}

/** Asked to introspect or revoke a JWT, the library authenticates the caller and then gives up. */
export async function answerForApiToken(
  { database, clock }: Platform,
  policy: TokenPolicy,
  ctx: KoaContextWithOIDC,
): Promise<void> {
  if (field(ctx.body, 'error') !== 'unsupported_token_type') return;
  const { client: caller, params, route } = ctx.oidc;
  const value = field(params, 'token');
  if (!caller || value === undefined) return;

  const found = await findToken(database, KIND, value, clock());
  const owner = found?.record.granted.clientId;
  const isOwner = owner === caller.clientId;
  ctx.status = 200;
  if (route === 'revocation') {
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
