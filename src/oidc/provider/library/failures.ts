import type { errors, KoaContextWithOIDC, Provider } from 'oidc-provider';
import { reportFailure, type Failure } from '../../../accounts/audit/failures.ts';
import type { Platform } from '../../../platform/platform.ts';
import { Problem } from '../../../platform/problem.ts';
import { concern, currentReference } from '../../../platform/reference.ts';
import type { Clients } from '../clients.ts';
import { causeOf } from './undocumented.ts';

export type Middleware = (ctx: KoaContextWithOIDC, next: () => Promise<unknown>) => Promise<void>;

export const BODY_LIMIT = 64 * 1024;

/** These endpoints answer programs, so a failure is JSON, and its reference is in a header. */
export function reportFailures(
  platform: Platform,
  provider: Provider,
  clients: Clients,
): Middleware {
  const failures = new WeakMap<KoaContextWithOIDC, Failure>();

  function refuse(ctx: KoaContextWithOIDC, refusal: errors.OIDCProviderError): void {
    if (refusal.error === 'authorization_pending') return;
    // Only a known one: a client that mixes up its settings sends its secret as its ID.
    const client = ctx.oidc.client?.clientId;
    if (client !== undefined) concern({ service: clients.get(client)?.service });
    failures.set(ctx, { kind: refusal.error, cause: causeOf(refusal), values: { client } });
  }
  provider.on('grant.error', refuse);
  provider.on('device_authorization.error', refuse);
  provider.on('userinfo.error', refuse);
  provider.on('introspection.error', refuse);
  provider.on('revocation.error', refuse);

  function fail(ctx: KoaContextWithOIDC, thrown: unknown): void {
    const outage = thrown instanceof Problem && thrown.kind === 'unavailable';
    const failure = outage
      ? { kind: thrown.kind, cause: thrown.message, ...thrown.finding }
      : { kind: 'internal', cause: 'an unexpected error; its trace is in the log' };
    failures.set(ctx, { ...failure, thrown });
    ctx.status = outage ? 503 : 500;
    ctx.body = { error: outage ? 'temporarily_unavailable' : 'server_error' };
  }
  provider.on('server_error', fail);

  /** A body that does not announce its length is cut off by the library, a little sooner. */
  function refuseLargeBody(ctx: KoaContextWithOIDC): void {
    const cause = 'the body is larger than 64 KB';
    failures.set(ctx, { kind: 'too-large', cause });
    ctx.status = 413;
    ctx.body = { error: 'invalid_request', error_description: cause };
  }

  return async (ctx, next) => {
    if (ctx.request.length > BODY_LIMIT) refuseLargeBody(ctx);
    else await next().catch((error: unknown) => fail(ctx, error));
    const failure = failures.get(ctx);
    if (!failure || ctx.status === 200) return;
    ctx.set('Stile-Reference', currentReference() ?? '');
    await reportFailure(
      platform,
      failure,
      ctx.status < 500 ? 'OIDC call refused' : 'OIDC call failed',
    );
  };
}
