import {
  errors,
  Provider,
  type Adapter,
  type AdapterFactory,
  type KoaContextWithOIDC,
} from 'oidc-provider';
import { concernHome } from '../../../login/homes/concern.ts';
import { SECOND } from '../../../platform/clock.ts';
import type { Platform } from '../../../platform/platform.ts';
import { concern } from '../../../platform/reference.ts';
import { judgeToken, type TokenPolicy } from '../tokens/judge-token.ts';
import {
  consumeToken,
  deleteRecord,
  deleteToken,
  findToken,
  type AnswerRecord,
  type FoundToken,
} from '../tokens/records.ts';
import { renew } from '../tokens/renewal.ts';
import { consumeWithToken, refuseAsUsed, saveIssuedToken } from './code-exchange.ts';
import { deviceCodes } from './device-codes.ts';
import { dropFromScope, grantPayload, isCallTo, refuseFromAdapter } from './undocumented.ts';

/** The kind of token that the library signs as a JWT, and does not store. */
export const API_TOKEN = 'ApiToken';

const recordsOfCalls = new WeakMap<KoaContextWithOIDC, AnswerRecord>();

/** The record behind the code or token that this call presented. It was read along with that. */
export function recordOf(ctx: KoaContextWithOIDC | undefined): AnswerRecord {
  const record = ctx && recordsOfCalls.get(ctx);
  if (!record) throw new Error('the call has presented no token');
  return record;
}

/** The library stores tokens, and sees a record as a grant. Of its other models there are none. */
export function adapterFor(platform: Platform, policy: TokenPolicy): AdapterFactory {
  return (model) => {
    if (model === 'Grant') return grants(platform);
    if (model === 'DeviceCode') {
      return deviceCodes(platform, policy.clients, tokens(platform, policy, model));
    }
    const isToken = ['AuthorizationCode', 'AccessToken', 'RefreshToken'].includes(model);
    return isToken ? tokens(platform, policy, model) : EMPTY;
  };
}

const nothing = (): Promise<undefined> => Promise.resolve(undefined);
const notStored = (): Promise<never> => Promise.reject(new Error('this model is not stored'));

const EMPTY: Adapter = {
  find: nothing,
  findByUid: nothing,
  findByUserCode: nothing,
  upsert: notStored,
  consume: notStored,
  destroy: nothing,
  // To revoke a grant the library also destroys it, and its tokens go with it.
  revokeByGrantId: nothing,
};

function tokens({ database, clock }: Platform, policy: TokenPolicy, kind: string): Adapter {
  async function renewed(found: FoundToken, ctx: KoaContextWithOIDC): Promise<AnswerRecord> {
    const { record, consumed } = found;
    // The library refuses both of these itself, and revokes what a used token led to.
    if (consumed || record.granted.clientId !== ctx.oidc.client?.clientId) return record;
    const renewal = await renew({ ...policy, database }, found);
    if ('refused' in renewal) refuseFromAdapter(new errors.InvalidGrant(renewal.refused));
    return { ...record, ...renewal };
  }

  return {
    ...EMPTY,
    async find(value) {
      const { ctx } = Provider;
      const forApi = isCallTo('userinfo', ctx) && value.includes('.');
      const stored = await findToken(database, forApi ? API_TOKEN : kind, value, clock());
      // A token that is revoked while the policy forbids it must not come back with the policy.
      const found = stored && !isCallTo('revocation', ctx) ? judgeToken(stored, policy) : stored;
      if (stored) concernToken(policy, stored, found !== undefined);
      if (!found || !ctx) return undefined;
      const isRefresh = kind === 'RefreshToken' && isCallTo('token', ctx);
      recordsOfCalls.set(ctx, isRefresh ? await renewed(found, ctx) : found.record);
      // Authlib repeats in a refresh all that it asked for at the login.
      if (isCallTo('token', ctx)) dropFromScope(ctx, found.record.granted.ignoredScopes ?? []);
      return { ...found.payload, jti: value, consumed: found.consumed };
    },
    upsert: (value, payload, seconds = 0) =>
      saveIssuedToken(database, Provider.ctx, recordOf(Provider.ctx).id, {
        value,
        kind,
        // The jti is the token itself.
        payload: { ...payload, jti: undefined },
        expiresAt: clock() + seconds * SECOND,
      }),
    async consume(value) {
      const { ctx } = Provider;
      const forApi = Object.keys(recordOf(ctx).granted.apiScopes).length > 0;
      if (ctx && kind === 'AuthorizationCode' && !forApi) consumeWithToken(ctx, value);
      else if (!(await consumeToken(database, value))) refuseAsUsed();
    },
    destroy: (value) => deleteToken(database, value),
  };
}

/** To the library, a token that is no longer true is one that was not found. */
function concernToken({ clients, homes }: TokenPolicy, token: FoundToken, holds: boolean): void {
  const { record, basis, accountId } = token;
  concern({ service: clients.get(record.granted.clientId)?.service, accountId });
  concernHome(homes, basis.home);
  if (!holds) concern({ values: { token: 'known, but its account or the policy has changed' } });
}

function grants({ database }: Platform): Adapter {
  return {
    ...EMPTY,
    find: () => Promise.resolve(grantPayload(recordOf(Provider.ctx))),
    destroy: (id) => deleteRecord(database, id),
  };
}
