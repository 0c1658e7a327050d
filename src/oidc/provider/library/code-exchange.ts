// The library uses a code up, and then saves the access token. Stile does both in one statement,
// and so with one wait for the disk.
import { errors, type KoaContextWithOIDC } from 'oidc-provider';
import type { Queries } from '../../../platform/database.ts';
import { consumeToken, exchangeCode, saveToken, type Token } from '../tokens/records.ts';
import type { Middleware } from './failures.ts';
import { refuseFromAdapter } from './undocumented.ts';

const unusedCodes = new WeakMap<KoaContextWithOIDC, string>();

/** Only for a call whose access token the library will save, which it does not with a JWT. */
export function consumeWithToken(ctx: KoaContextWithOIDC, code: string): void {
  unusedCodes.set(ctx, code);
}

export async function saveIssuedToken(
  queries: Queries,
  ctx: KoaContextWithOIDC | undefined,
  recordId: string,
  token: Token,
): Promise<void> {
  const code = ctx && unusedCodes.get(ctx);
  if (!ctx || code === undefined) return saveToken(queries, recordId, token);
  unusedCodes.delete(ctx);
  if (!(await exchangeCode(queries, code, recordId, token))) refuseAsUsed();
}

export function refuseAsUsed(): never {
  refuseFromAdapter(new errors.InvalidGrant('already used'));
}

/** A call that fails between the two steps has used its code up all the same, and none succeeds there. */
export function leaveNoCodeUnused(queries: Queries): Middleware {
  return async (ctx, next) => {
    await next();
    const code = unusedCodes.get(ctx);
    if (code === undefined) return;
    await consumeToken(queries, code);
    if (ctx.status === 200) throw new Error('the library issued tokens, and saved none');
  };
}
