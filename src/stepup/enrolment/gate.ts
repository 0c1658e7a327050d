import { Router } from 'express';
import { findActivationCode } from '../../accounts/enrolment/activation-codes.ts';
import { audit } from '../../accounts/audit/audit.ts';
import { typed } from '../../platform/browser/forms.ts';
import { hashToken } from '../../platform/tokens.ts';
import { attempt } from '../requests/attempt.ts';
import { isFault, type Fault } from '../fault.ts';
import { lastTextReference } from '../help-references.ts';
import type { StepUpParts } from '../parts.ts';
import { phoneEnding, phoneOf } from '../sms/phones.ts';
import { redeemSmsCode, sendSmsCode, textedPhone, type CodeHolder } from '../sms/sms-codes.ts';
import { formAtStep, type Posted } from '../requests/step-form.ts';
import { currentBlock } from '../throttle.ts';
import { atStep, STEP_UP, type Waiting } from '../requests/waiting.ts';

const holderOf = ({ login, session, step }: Waiting): CodeHolder => ({
  accountId: session.accountId,
  browser: login.browser,
  purpose: step.linking ? 'link' : 'gate',
});

/** Asks for the SMS code if one is on its way, and else offers to send one. */
export async function showGate(
  { database, clock }: StepUpParts,
  waiting: Waiting<'unlock'>,
  { fault, sendFailed = false }: { fault?: Fault; sendFailed?: boolean } = {},
): Promise<void> {
  if (!waiting.step.bySms) {
    waiting.show('activation-code');
    return;
  }
  const { accountId } = waiting.session;
  const phone = await phoneOf(database, accountId);
  const onItsWay = (await textedPhone(database, holderOf(waiting), clock())) === phone;
  waiting.show(onItsWay && !sendFailed ? 'sms-code' : 'send-sms', {
    ...(fault ?? (await currentBlock(database, accountId, clock()))),
    ending: phoneEnding(phone ?? ''),
    onItsWay,
    awaitingText: true,
    helpReference: await lastTextReference(database, accountId),
  });
}

/** The two codes that open the gate to a first factor. Neither is a second factor itself. */
export function gateRoutes(parts: StepUpParts): Router {
  const { database } = parts;

  async function send(waiting: Posted<'unlock'>): Promise<void> {
    const phone = waiting.step.bySms && (await phoneOf(database, waiting.session.accountId));
    if (!phone) return waiting.tooLate();
    const fault = await sendSmsCode(parts, waiting.res, holderOf(waiting), phone);
    if (fault) await showGate(parts, waiting, { fault, sendFailed: true });
    else waiting.handBack();
  }

  async function smsCodeTyped(waiting: Posted<'unlock'>): Promise<void> {
    await attempt(parts, waiting, {
      factor: 'sms-code',
      async check(transaction, now) {
        const code = typed(waiting.req, 'code');
        const used = await redeemSmsCode(parts, transaction, holderOf(waiting), code);
        if (isFault(used)) return used;
        // The help desk may have corrected the number since the code was sent.
        const stillTrusted = used.phone === (await phoneOf(transaction, waiting.session.accountId));
        if (!stillTrusted) return { fault: 'wrong-sms-code' };
        return { gate: { openedAt: now, by: 'sms', key: hashToken(used.phone) } };
      },
      showAgain: (fault) => showGate(parts, waiting, { fault }),
    });
  }

  async function activationCodeTyped(waiting: Posted<'unlock' | 'impossible'>): Promise<void> {
    const { accountId } = waiting.session;
    await attempt(parts, waiting, {
      factor: 'activation-code',
      async check(transaction, at) {
        const code = await findActivationCode(
          transaction,
          accountId,
          typed(waiting.req, 'code'),
          at,
        );
        if (!code) return { fault: 'wrong-written-code' };
        const event = 'activation-code-entered';
        await audit(transaction, { at, event, actor: 'user', accountId, detail: {} });
        const { hash: key, expiresAt: keyExpiresAt } = code;
        return { gate: { openedAt: at, by: 'activation-code', key, keyExpiresAt } };
      },
      showAgain: (fault) => waiting.show('activation-code', fault),
    });
  }

  return Router()
    .post(`${STEP_UP}/sms`, ...formAtStep(parts, ['unlock'], send))
    .post(`${STEP_UP}/sms-code`, ...formAtStep(parts, ['unlock'], smsCodeTyped))
    .get(
      `${STEP_UP}/activation`,
      atStep(parts, ['unlock', 'impossible'], (waiting) => waiting.show('activation-code')),
    )
    .post(
      `${STEP_UP}/activation`,
      ...formAtStep(parts, ['unlock', 'impossible'], activationCodeTyped),
    );
}
