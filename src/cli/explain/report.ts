import type { Step } from '../../login/next-step/step.ts';
import type { Explanation } from './explanation.ts';
import { releaseReport } from './release-report.ts';

export function reportOf({
  service,
  asked,
  home,
  user,
  directory,
  cases,
  release,
}: Explanation): string[] {
  const has = [
    user.factorLevel ? `a factor of the level ${user.factorLevel}` : 'no factor',
    user.canBeTexted ? 'a phone that can be texted' : 'no phone that can be texted',
    ...(user.hasActivationCode ? ['an activation code'] : []),
  ];
  return [
    `Service  ${service.name} (${service.protocol}, require: ${service.require})`,
    `Asks     ${asked.join(', ') || 'no class'}`,
    `Home     ${home}`,
    `User     ${user.identifier ?? 'has no account yet'}: ${has.join(', ')}`,
    ...(directory === undefined ? [] : [`The directory ${directory}.`]),
    ...cases.flatMap(({ homeSignals, steps }) => [
      '',
      service.protocol === 'sfo'
        ? 'Once the caller has checked the password:'
        : `If home signals ${homeSignals === 'single' ? 'no MFA' : `the level ${homeSignals}`}:`,
      ...steps.flatMap((step, index) => [
        `  ${index + 1}. ${actionOf(step)}`,
        `     Why: ${step.reason}.`,
      ]),
    ]),
    ...(service.protocol === 'sfo'
      ? ['', 'It gets back the NameID that it sent, and no attributes.']
      : releaseReport(release)),
  ];
}

function actionOf(step: Step): string {
  switch (step.kind) {
    case 'choose-home':
      return 'Let the user choose an organisation';
    case 'go-home': {
      const manner = step.ask.forced ? ', forced' : step.ask.passive ? ', passively' : '';
      return `Send the user home${manner}, asking for ${step.ask.classes.join(', ') || 'no class'}`;
    }
    case 'challenge':
      return `Ask for ${factorOf(step)}`;
    case 'unlock':
      return `Ask for ${step.bySms ? 'a code sent by SMS' : 'the activation code'}`;
    case 'impossible':
      return `Explain that ${step.passkeyCountsAt ? 'the passkey must wait' : 'MFA is impossible'}, and offer the way back to the service`;
    case 'enrol':
      return `Enrol ${factorOf(step)}`;
    case 'show-recovery-codes':
      return 'Show the recovery codes';
    case 'link':
      return 'Ask whether to add the organisation';
    case 'cannot-link':
      return 'Explain why the organisation cannot be added';
    case 'barred':
      return `Stop on a page (${step.bar})`;
    case 'visit-directory':
      return `Send the user to ${step.url}`;
    case 'held-by-directory':
      return `Stop on a page (${step.hold})${step.text ? `: ${step.text}` : ''}`;
    case 'answer':
      return `Answer ${step.authnClass}`;
    case 'refuse':
      return `Refuse (${step.refusal})`;
  }
}

function factorOf({ level }: { level: string }): string {
  return level === 'mfa' ? 'a second factor' : 'a passkey with user verification';
}
