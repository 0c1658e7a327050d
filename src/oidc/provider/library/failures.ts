import type { errors, KoaContextWithOIDC, Provider } from 'oidc-provider';
import type { Platform } from '../../../platform/platform.ts';
import { Problem } from '../../../platform/problem.ts';
import { causeOf } from './undocumented.ts';

export type Middleware = (ctx: KoaContextWithOIDC, next: () => Promise<unknown>) => Promise<void>;

export const BODY_LIMIT = 64 * 1024;

/** A body that does not announce its length is cut off by the library, a little sooner. */
export const refuseLargeBody: Middleware = async (ctx, next) => {
  if (ctx.request.length > BODY_LIMIT) {
    ctx.status = 413;
    ctx.body = { error: 'invalid_request', error_description: 'the body is larger than 64 KB' };
  } else await next();
};

/** These endpoints answer programs, so a failure is JSON; its cause goes to the log. */
export function reportFailures({ log, metrics }: Platform, provider: Provider): Middleware {
  const refusals = new WeakMap<KoaContextWithOIDC, errors.OIDCProviderError>();
  const note = refusals.set.bind(refusals);
  provider.on('grant.error', note);
  provider.on('device_authorization.error', note);
  provider.on('userinfo.error', note);
  provider.on('introspection.error', note);
  provider.on('revocation.error', note);

  function fail(ctx: KoaContextWithOIDC, error: unknown): void {
    const outage = error instanceof Problem && error.kind === 'unavailable';
    log.error({ err: error }, 'OIDC call failed');
    metrics.refusals.inc({ cause: outage ? 'unavailable' : 'internal' });
    ctx.status = outage ? 503 : 500;
    ctx.body = { error: outage ? 'temporarily_unavailable' : 'server_error' };
  }
  provider.on('server_error', fail);

  return async (ctx, next) => {
    await next().catch((error: unknown) => fail(ctx, error));
    const refusal = refusals.get(ctx);
    if (!refusal || ctx.status === 200 || refusal.error === 'authorization_pending') return;
    const { error } = refusal;
    const client = ctx.oidc.client?.clientId;
    log.warn({ client, error, cause: causeOf(refusal) }, 'OIDC call refused');
    metrics.refusals.inc({ cause: error });
  };
}
