import type { IncomingMessage, ServerResponse } from 'node:http';
import { Provider, type KoaContextWithOIDC } from 'oidc-provider';
import type { Key } from '../../../platform/keys/key-ring.ts';
import type { Platform } from '../../../platform/platform.ts';
import { messageOf } from '../../../platform/problem.ts';
import { issuerOf } from '../issuer.ts';
import type { TokenPolicy } from '../judge-token.ts';
import type { Fault } from '../return-address.ts';
import { recordOf } from './adapter.ts';
import { answerForApiToken, rememberApiToken } from './api-tokens.ts';
import { configurationOf } from './configuration.ts';
import { refuseLargeBody, reportFailures } from './failures.ts';
import { requestCheck, type ValidRequest } from './request-check.ts';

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
  // Left to itself, it would build the addresses that it publishes from the Host header.
  provider.OIDCContext.prototype.urlFor = (name) => provider.urlFor(name);
  provider.onerror = (error) => platform.log.warn({ cause: messageOf(error) }, 'OIDC call broke');

  provider.use(refuseLargeBody);
  provider.use(reportFailures(platform, provider));
  provider.use(async (ctx: KoaContextWithOIDC, next) => {
    await next();
    if (ctx.status === 200) await rememberApiToken(platform, ctx);
    else await answerForApiToken(platform, policy, ctx);
  });
  provider.use(async (ctx: KoaContextWithOIDC, next) => {
    await next();
    addAssuranceOfRefreshToken(ctx);
  });

  const serve = provider.callback();
  return { serve, check: requestCheck(provider, serve) };
}

/** When it introspects, the library gives these claims for access tokens only. */
function addAssuranceOfRefreshToken(ctx: KoaContextWithOIDC): void {
  const body: unknown = ctx.body;
  if (typeof body === 'object' && body !== null && 'active' in body && body.active === true) {
    Object.assign(body, recordOf(ctx).granted.assurance);
  }
}
