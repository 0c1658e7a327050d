import { meets } from '../../login/records/levels.ts';
import type { Session } from '../../login/records/session.ts';
import type { Queries } from '../../platform/database.ts';
import { randomToken } from '../../platform/tokens.ts';
import type { Ceremony, FactorKind } from '../factors/factor-kind.ts';
import type { Factor } from '../factors/factor-store.ts';
import { loginSecret } from './login-secrets.ts';
import type { StepUpParts } from '../parts.ts';
import type { Waiting } from './waiting.ts';

/** The enrolment or challenge that a login is at. `close` uses its nonce up. */
export function ceremonyOf(
  { sealer, clock }: StepUpParts,
  queries: Queries,
  { login, session, step }: Waiting<'challenge' | 'enrol'>,
  kind: FactorKind,
  factors: Factor[],
): Ceremony & { close(): Promise<void> } {
  const secret = loginSecret(queries, sealer, login.id, `${step.kind} ${kind.name}`);
  let hasNonce = false;
  return {
    accountId: session.accountId,
    userName: userNameOf(session),
    level: step.level,
    factors: factors.filter(
      (factor) => factor.kind === kind.name && meets(factor.level, step.level),
    ),
    now: clock(),
    async nonce() {
      hasNonce = true;
      return new Uint8Array(Buffer.from(await secret.keep(randomToken()), 'hex'));
    },
    async close() {
      if (hasNonce) await secret.drop();
    },
  };
}

function userNameOf({ accountId, homeLogin: { attributes, callersWord } }: Session): string {
  const { mail, voPersonExternalID, displayName } = attributes;
  const name = mail?.[0] ?? displayName?.[0] ?? voPersonExternalID?.[0] ?? callersWord?.user ?? '';
  const legible = name.slice(0, 64).replace(/[\p{Cc}\p{Cs}]/gu, '');
  return legible.trim() || accountId.slice(0, 8);
}
