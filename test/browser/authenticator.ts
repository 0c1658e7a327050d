import type { Page } from 'playwright-core';

export const LAPTOP = {
  protocol: 'ctap2',
  transport: 'internal',
  hasResidentKey: true,
  hasUserVerification: true,
  isUserVerified: true,
};
export const KEY_WITHOUT_PIN = { protocol: 'ctap2', transport: 'usb' };

/** Gives the tab one of Chromium's virtual authenticators, which is touched whenever it asks. */
export async function plugIn(tab: Page, options: object = LAPTOP) {
  const devTools = await tab.context().newCDPSession(tab);
  await devTools.send('WebAuthn.enable');
  const which = await devTools.send('WebAuthn.addVirtualAuthenticator', { options });
  return {
    credentials: async () => (await devTools.send('WebAuthn.getCredentials', which)).credentials,
    forget: (credentialId: string) =>
      devTools.send('WebAuthn.removeCredential', { ...which, credentialId }),
    wipe: () => devTools.send('WebAuthn.clearCredentials', which),
    recognisesOwner: (isUserVerified: boolean) =>
      devTools.send('WebAuthn.setUserVerified', { ...which, isUserVerified }),
  };
}
