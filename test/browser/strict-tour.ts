import { PHISHING_RESISTANT } from '../../src/login/records/levels.ts';
import { plugIn } from './authenticator.ts';

/** What strict enrolment says: of a passkey that a code let in, and after a reset. */
export async function strictEnrolment(user) {
  const { world, person, tab, see, press } = user;
  await world.restart({ enrolment: { strict: true }, phishingResistant: true });
  try {
    await world.setPhone(person);
    await plugIn(tab);
    await user.stepUp(world.services.saml, 'send-sms');
    await user.passGate();
    await user.enrolApp('recovery-codes');
    await press('I have saved them', 'received');

    await tab.goto(world.services.saml.loginUrl({ classes: [PHISHING_RESISTANT] }));
    await user.arriveAt('choose-factor');
    await press('Passkey', 'enrol-passkey');
    await see('enrol-passkey-that-waits');
    await press('Create a passkey', 'passkey-waits');
    await see('passkey-waits');
    await tab.goto(`${world.baseUrl}/account`);
    await see('account-with-waiting-passkey');

    await world.cli('user', 'reset', await world.accountId(person));
    await user.forgetSessions();
    await user.stepUp(world.services.saml, 'mfa-impossible');
    await see('after-reset');
  } finally {
    await world.restart({ enrolment: {}, phishingResistant: false });
  }
}
