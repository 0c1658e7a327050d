import { Router } from 'express';
import { audit } from '../../accounts/audit/audit.ts';
import { typed } from '../../platform/browser/forms.ts';
import { attempt } from '../requests/attempt.ts';
import { redeemRecoveryCode } from '../factors/recovery-codes.ts';
import type { StepUpParts } from '../parts.ts';
import { formAtStep, type Posted } from '../requests/step-form.ts';
import { atStep, STEP_UP } from '../requests/waiting.ts';

/** "I lost my device": a recovery code in place of a factor, and then the offer of a new one. */
export function recoveryRoutes(parts: StepUpParts): Router {
  const path = `${STEP_UP}/recovery`;

  async function answered(waiting: Posted<'challenge'>): Promise<void> {
    const { accountId } = waiting.session;
    const event = 'recovery-code-used';
    await attempt(parts, waiting, {
      factor: 'recovery-code',
      async check(transaction, at) {
        if (!(await redeemRecoveryCode(transaction, accountId, typed(waiting.req, 'code')))) {
          return { fault: 'wrong-written-code' };
        }
        await audit(transaction, { at, event, actor: 'user', accountId, detail: {} });
        const proof = { kind: 'recovery-code', method: 'otp', level: 'mfa', at } as const;
        return { proof, newFactor: 'offered' };
      },
      showAgain: (fault) => waiting.show('challenge-recovery', fault),
    });
  }

  return Router()
    .get(
      path,
      atStep(parts, ['challenge'], (waiting) => waiting.show('challenge-recovery')),
    )
    .post(path, ...formAtStep(parts, ['challenge'], answered));
}
