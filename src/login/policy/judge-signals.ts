import type { Judgement, Signals } from '../records/home-login.ts';
import type { HomePolicy } from '../records/home-organisation.ts';
import {
  LEVELS,
  MFA,
  PASSWORD,
  PHISHING_RESISTANT,
  PPT,
  type KnownClasses,
  type Level,
} from '../records/levels.ts';

/** They show only a phone or an address, which may be the device that makes the user's codes. */
const CLASSES_WITHOUT_KNOWLEDGE = [
  'MobileOneFactorContract',
  'MobileOneFactorUnregistered',
  'Telephony',
  'PersonalTelephony',
  'PersonalizedTelephony',
  'InternetProtocol',
].map((name) => `urn:oasis:names:tc:SAML:2.0:ac:classes:${name}`);

/** The same in the words of RFC 8176. */
const METHODS_WITHOUT_KNOWLEDGE = ['sms', 'tel', 'geo'];

/** The one place where a home's word becomes a level. */
export function judgeSignals(
  signals: Signals | undefined,
  policy: HomePolicy,
  classes: KnownClasses,
): Judgement {
  if (!signals) return { level: 'single', needsPasskey: false };
  const readings = [signals.authnClass, ...(signals.furtherClasses ?? [])].map((authnClass) => {
    const reading = { ...signals, authnClass };
    const level = levelSignalled(reading, policy, classes);
    return { level, needsPasskey: level === 'single' && lacksKnowledge(reading) };
  });
  return {
    level: LEVELS.find((level) => readings.some((one) => one.level === level)) ?? 'single',
    needsPasskey: readings.some(({ needsPasskey }) => needsPasskey),
  };
}

/** Version 0.1 kept only the level. It counts as its class would: while home is trusted. */
export function signalsFor(level: Level): Signals {
  const classOf = { single: undefined, mfa: MFA, 'phishing-resistant': PHISHING_RESISTANT };
  return { authnClass: classOf[level], amr: [], attributes: [] };
}

function levelSignalled(
  { authnClass = '', amr, attributes }: Signals,
  { mfa }: HomePolicy,
  classes: KnownClasses,
): Level {
  if (!mfa.trust) return 'single';
  // While that class is off it is one more that Stile does not know, and other signals decide.
  if (authnClass === PHISHING_RESISTANT && classes.has(authnClass)) return 'phishing-resistant';
  const signalled =
    [MFA, ...mfa.classes].includes(authnClass) ||
    amr.some((method) => mfa.amr.includes(method)) ||
    attributes.some(({ name, values }) =>
      values.some((value) => mfa.attributes[name]?.includes(value)),
    );
  return signalled ? 'mfa' : 'single';
}

function lacksKnowledge({ authnClass = '', amr }: Signals): boolean {
  if (CLASSES_WITHOUT_KNOWLEDGE.includes(authnClass)) return true;
  if ([PPT, PASSWORD].includes(authnClass)) return false;
  return amr.length > 0 && amr.every((method) => METHODS_WITHOUT_KNOWLEDGE.includes(method));
}
