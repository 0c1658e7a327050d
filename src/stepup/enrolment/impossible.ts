import { WHY_NO_SMS } from '../../login/next-step/strict-enrolment.ts';
import { noteForHelpDesk } from '../help-references.ts';
import type { StepUpParts } from '../parts.ts';
import { phoneOf } from '../sms/phones.ts';
import type { Waiting } from '../requests/waiting.ts';

/** Says that no factor can be set up, with a reference under which the help desk reads why. */
export async function showImpossible(
  parts: StepUpParts,
  waiting: Waiting<'impossible'>,
): Promise<void> {
  const { accountId, homeLogin } = waiting.session;
  const { passkeyCountsAt, smsBar, isStaff, reason } = waiting.step;
  const noText = smsBar ? WHY_NO_SMS[smsBar] : await whyNoText(parts, accountId, isStaff);
  const noHome = isStaff ? 'MFA at home is no gate for staff' : 'no recent MFA at home';
  const helpReference = await noteForHelpDesk(parts, accountId, 'enrolment-impossible', {
    service: waiting.login.request.service.name,
    home: parts.homes.all().find(homeLogin.home)?.name,
    cause: passkeyCountsAt ? reason : `no activation code, ${noHome}, and ${noText}`,
  });
  waiting.show(passkeyCountsAt ? 'passkey-waits' : 'mfa-impossible', { helpReference });
}

async function whyNoText(
  { database, texts }: StepUpParts,
  accountId: string,
  isStaff = false,
): Promise<string> {
  if (!texts.enabled) return 'no SMS provider';
  if (!(await phoneOf(database, accountId))) return 'no phone';
  return `a phone outside sms.countries${isStaff ? ', or one that home sent' : ''}`;
}
