export const LEVELS = ['single', 'mfa', 'phishing-resistant'] as const;
export type Level = (typeof LEVELS)[number];

export const PHISHING_RESISTANT = 'https://refeds.org/profile/mfa/phr';
export const MFA = 'https://refeds.org/profile/mfa';
export const PPT = 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport';
export const PASSWORD = 'urn:oasis:names:tc:SAML:2.0:ac:classes:Password';
export const UNSPECIFIED = 'urn:oasis:names:tc:SAML:2.0:ac:classes:unspecified';

/** The classes that Stile knows, strongest first, each with the level it names. */
export type KnownClasses = ReadonlyMap<string, Level>;

export function knownClasses(phishingResistant: boolean): KnownClasses {
  const classes = new Map<string, Level>([
    [PHISHING_RESISTANT, 'phishing-resistant'],
    [MFA, 'mfa'],
    [PPT, 'single'],
    [PASSWORD, 'single'],
    [UNSPECIFIED, 'single'],
  ]);
  if (!phishingResistant) classes.delete(PHISHING_RESISTANT);
  return classes;
}

export function meets(level: Level, wanted: Level): boolean {
  return LEVELS.indexOf(level) >= LEVELS.indexOf(wanted);
}

export function highest(levels: Level[]): Level {
  return LEVELS.findLast((level) => levels.includes(level)) ?? 'single';
}

export function levelAbove(level: Level): Level | undefined {
  return LEVELS[LEVELS.indexOf(level) + 1];
}
