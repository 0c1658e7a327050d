import { possiblePhone } from '../../accounts/values/phone-number.ts';
import { typed } from '../../platform/browser/forms.ts';
import { Problem } from '../../platform/problem.ts';
import { redirect } from '../../platform/browser/redirect.ts';
import { currentReference } from '../../platform/reference.ts';
import { isFault, type Fault } from '../fault.ts';
import { lastTextReference } from '../help-references.ts';
import { setPhone } from '../sms/phones.ts';
import { redeemSmsCode, sendSmsCode, textedPhone, type CodeHolder } from '../sms/sms-codes.ts';
import type { AccountParts, Visit } from './access.ts';
import { ACCOUNT } from './addresses.ts';
import { change } from './change.ts';

function holderOf({ browsers }: AccountParts, { res, session }: Visit): CodeHolder {
  const browser = browsers.recogniseOrMark(res);
  return { accountId: session.accountId, browser, purpose: 'new-phone' };
}

export function showPhoneForm({ texts }: AccountParts, visit: Visit, fault?: Fault): void {
  if (!texts.enabled) throw new Problem('not-found', 'no SMS provider is configured');
  const helpReference = fault?.fault.startsWith('sms-') && currentReference();
  visit.show('change-phone', { phone: typed(visit.req, 'phone'), helpReference, ...fault });
}

export async function textNewPhone(parts: AccountParts, visit: Visit): Promise<void> {
  const phone = possiblePhone(typed(visit.req, 'phone'));
  const fault: Fault | undefined = phone
    ? await sendSmsCode(parts, visit.res, holderOf(parts, visit), phone)
    : { fault: 'bad-phone' };
  if (!fault) redirect(visit.res, `${parts.baseUrl}${ACCOUNT}/phone/confirm`);
  else if (fault.fault === 'sms-timed-out') await showConfirmation(parts, visit, fault);
  else showPhoneForm(parts, visit, fault);
}

export async function showConfirmation(
  parts: AccountParts,
  visit: Visit,
  fault?: Fault,
): Promise<void> {
  const phone = await textedPhone(parts.database, holderOf(parts, visit), parts.clock());
  if (!phone) {
    showPhoneForm(parts, visit, fault);
    return;
  }
  const helpReference = await lastTextReference(parts.database, visit.session.accountId);
  visit.show('confirm-phone', { phone, awaitingText: true, helpReference, ...fault });
}

export async function confirmPhone(parts: AccountParts, visit: Visit): Promise<void> {
  const made = await change(parts, visit, 'phone-set', async (transaction) => {
    const code = typed(visit.req, 'code');
    const used = await redeemSmsCode(parts, transaction, holderOf(parts, visit), code);
    if (isFault(used)) return used;
    await setPhone(transaction, visit.session.accountId, used.phone);
    return { detail: {} };
  });
  if (isFault(made)) await showConfirmation(parts, visit, made);
  else visit.done(made.event);
}
