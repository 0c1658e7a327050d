import type { IncomingMessage, ServerResponse } from 'node:http';
import { Provider, type KoaContextWithOIDC } from 'oidc-provider';
import type { Key } from '../../../platform/keys/key-ring.ts';
import type { Platform } from '../../../platform/platform.ts';
import { messageOf } from '../../../platform/problem.ts';
import { inSeconds } from '../../seconds.ts';
import { POLL_INTERVAL } from '../device/requests.ts';
import { issuerOf } from '../issuer.ts';
import type { TokenPolicy } from '../tokens/judge-token.ts';
import type { Fault } from '../authorization/return-address.ts';
import { recordOf } from './adapter.ts';
import { answerForApiToken, rememberApiToken } from './api-tokens.ts';
import { withStrictBasicAuth } from './basic-auth.ts';
import { leaveNoCodeUnused } from './code-exchange.ts';
import { configurationOf } from './configuration.ts';
import { reportFailures } from './failures.ts';
import { requestCheck } from './request-check.ts';
import {
  addressFromIssuer,
  announcePollInterval,
  isCallTo,
  type ValidRequest,
} from './undocumented.ts';

/** All that Stile uses of oidc-provider. */
export interface Library {
  /** Checks an authorization request whose client and redirect URI are known to be good. */
  check: (parameters: URLSearchParams) => Promise<ValidRequest | Fault>;
  serve: (req: IncomingMessage, res: ServerResponse) => Promise<void>;
}

export function createLibrary(
  platform: Platform,
  policy: TokenPolicy,
  keys: readonly Key[],
): Library {
  const configuration = configurationOf(platform, policy, keys);
  const provider = new Provider(issuerOf(platform.baseUrl), configuration);
  addressFromIssuer(provider);
  announcePollInterval(provider, inSeconds(POLL_INTERVAL));
  provider.onerror = (error) => platform.log.warn({ cause: messageOf(error) }, 'OIDC call broke');

  provider.use(reportFailures(platform, provider, policy.clients));
  provider.use(async (ctx: KoaContextWithOIDC, next) => {
    await next();
    // oidc-client-ts throws at any type but JSON, even that of an empty body.
    if (ctx.status === 200 && isCallTo('revocation', ctx)) ctx.remove('Content-Type');
  });
  provider.use(async (ctx: KoaContextWithOIDC, next) => {
    await next();
    if (ctx.status === 200) await rememberApiToken(platform, ctx);
    else await answerForApiToken(platform, policy, ctx);
  });
  provider.use(async (ctx: KoaContextWithOIDC, next) => {
    await next();
    addAssuranceOfRefreshToken(ctx);
  });
  provider.use(leaveNoCodeUnused(platform.database));

  const serve = provider.callback();
  return {
    serve: async (req, res) => serve(await withStrictBasicAuth(policy.clients, req), res),
    check: requestCheck(provider, serve),
  };
}

/** When it introspects, the library gives these claims for access tokens only. */
function addAssuranceOfRefreshToken(ctx: KoaContextWithOIDC): void {
  const body: unknown = ctx.body;
  if (typeof body === 'object' && body !== null && 'active' in body && body.active === true) {
    Object.assign(body, recordOf(ctx).granted.assurance);
  }
}
