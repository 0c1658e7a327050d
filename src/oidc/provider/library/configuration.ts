import type {
  Client as LibraryClient,
  ClientMetadata,
  Configuration,
  JWK,
  KoaContextWithOIDC,
} from 'oidc-provider';
import type { Clock } from '../../../platform/clock.ts';
import type { Key } from '../../../platform/keys/key-ring.ts';
import type { Platform } from '../../../platform/platform.ts';
import { inSeconds } from '../../seconds.ts';
import { claimsByScope, SCOPES } from '../tokens/claims.ts';
import { offersDeviceFlow, type Client, type Clients } from '../clients.ts';
import { issuerOf } from '../issuer.ts';
import type { TokenPolicy } from '../tokens/judge-token.ts';
import { LIFETIMES } from '../tokens/lifetimes.ts';
import { isOwnOrigin } from '../authorization/redirect-uris.ts';
import { ALGORITHM } from '../tokens/signed-tokens.ts';
import { adapterFor, recordOf } from './adapter.ts';
import { resourceIndicators } from './api-tokens.ts';
import { DEVICE_AUTHORIZATION_PATH, PATHS, VERIFICATION_PATH } from './paths.ts';
import { probePolicy, STAND_IN_URI } from './request-check.ts';

/** Many of the library's default functions print a notice among the log lines; none is left. */
export function configurationOf(
  platform: Platform,
  policy: TokenPolicy,
  keys: readonly Key[],
): Configuration {
  const { clients, classes } = policy;
  return {
    adapter: adapterFor(platform, policy),
    clients: [...clients.values()].map(metadataOf),
    // It signs with the first.
    jwks: { keys: keys.map(jwkOf) },
    enabledJWA: { idTokenSigningAlgValues: [ALGORITHM] },
    routes: {
      ...PATHS,
      authorization: '/authorize',
      device_authorization: DEVICE_AUTHORIZATION_PATH,
      code_verification: VERIFICATION_PATH,
    },
    features: featuresFor(clients),
    discovery: {
      end_session_endpoint: `${issuerOf(platform.baseUrl)}/logout`,
      backchannel_logout_supported: true,
      backchannel_logout_session_supported: true,
    },

    responseTypes: ['code', 'id_token'],
    acrValues: [...classes.keys()],
    scopes: SCOPES,
    extraParams: ['aarc_idp_hint', 'idphint'],
    allowOmittingSingleRegisteredRedirectUri: false,
    interactions: { policy: probePolicy() },
    clientAuthMethods: ['client_secret_basic', 'client_secret_post', 'none'],
    clientBasedCORS: (_ctx, origin, { clientId }) =>
      isOwnOrigin(clients.get(clientId)?.redirectUris ?? [], origin),
    renderError(ctx, out) {
      ctx.body = out;
    },

    // What the library takes for an account ID is already the subject, pairwise or not.
    subjectTypes: ['public', 'pairwise'],
    findAccount: (ctx, sub) => ({
      accountId: sub,
      claims: () => ({ ...recordOf(ctx).granted.claims, ...recordOf(ctx).granted.assurance, sub }),
    }),
    claims: claimsByScope([...clients.values()].map(({ service }) => service)),
    conformIdTokenClaims: false,
    extraTokenClaims: (ctx) => {
      const { assurance, entitlements } = recordOf(ctx).granted;
      return { ...assurance, entitlements };
    },
    rotateRefreshToken: ({ oidc }) => oidc.client?.clientSecret === undefined,
    ttl: lifetimesBy(platform.clock),
  };
}

function featuresFor(clients: Clients): Configuration['features'] {
  const ownTokens = {
    enabled: true,
    allowedPolicy: (_ctx: unknown, caller: LibraryClient, token: { clientId?: string }) =>
      token.clientId === caller.clientId,
  };
  return {
    claimsParameter: { enabled: true },
    introspection: ownTokens,
    revocation: ownTokens,
    resourceIndicators: resourceIndicators(clients),
    deviceFlow: { enabled: offersDeviceFlow(clients) },
    devInteractions: { enabled: false },
    dPoP: { enabled: false },
    pushedAuthorizationRequests: { enabled: false },
    rpInitiatedLogout: { enabled: false },
  };
}

function lifetimesBy(clock: Clock): Configuration['ttl'] {
  const withinRecord = (ctx: KoaContextWithOIDC, lifetime: number): number =>
    Math.max(1, inSeconds(Math.min(lifetime, recordOf(ctx).expiresAt - clock())));
  return {
    IdToken(ctx) {
      // The first tells of the session, even where offline access outlives that.
      const isFirst = ctx.oidc.params?.grant_type !== 'refresh_token';
      const { sessionEndsAt = Infinity } = recordOf(ctx).granted;
      return withinRecord(
        ctx,
        Math.min(LIFETIMES.idToken, isFirst ? sessionEndsAt - clock() : Infinity),
      );
    },
    AccessToken: (ctx, { aud }) =>
      withinRecord(ctx, aud === undefined ? LIFETIMES.accessToken : LIFETIMES.apiToken),
    DeviceCode: inSeconds(LIFETIMES.deviceCode),
    RefreshToken: (ctx) => withinRecord(ctx, LIFETIMES.offlineAccess),
  };
}

function metadataOf({ clientId, clientSecret, responseTypes, deviceFlow }: Client): ClientMetadata {
  const grantTypes = { code: ['authorization_code', 'refresh_token'], id_token: ['implicit'] };
  const ofDevice = deviceFlow
    ? ['urn:ietf:params:oauth:grant-type:device_code', 'refresh_token']
    : [];
  return {
    client_id: clientId,
    client_secret: clientSecret,
    token_endpoint_auth_method: clientSecret === undefined ? 'none' : 'client_secret_basic',
    redirect_uris: [STAND_IN_URI],
    response_types: responseTypes,
    grant_types: [...new Set([...responseTypes.flatMap((type) => grantTypes[type]), ...ofDevice])],
  };
}

function jwkOf({ id, privateKey }: Key): JWK {
  return { ...privateKey.export({ format: 'jwk' }), kid: id, use: 'sig', alg: ALGORITHM };
}
