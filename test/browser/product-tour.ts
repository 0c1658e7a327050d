import { MFA } from '../../src/login/records/levels.ts';
import { MINUTE } from '../../src/platform/clock.ts';
import { MEMBERS } from '../pages/members.ts';
import { writeAggregate } from '../support/aggregate.ts';
import { startWorld } from '../support/world.ts';
import { plugIn } from './authenticator.ts';
import { barred } from './barred-tour.ts';
import { deviceLogin } from './device-tour.ts';
import { heldByDirectory } from './directory-tour.ts';
import { fromOffice } from './office-tour.ts';
import { holdSelfPostingForms } from './hold.ts';
import { linking } from './linking-tour.ts';
import { staffWithoutFactor } from './staff-tour.ts';
import { strictEnrolment } from './strict-tour.ts';
import { newUser } from './visitor.ts';

const helpDesk = { email: 'help@example.org', phone: '+44 20 7946 0000' };

/**
 * Goes through every page of Stile, and calls `look(tab, scene)` on each state that is worth a
 * look. `options` are those of the browser.
 */
export async function tourProduct(look, options = {}) {
  const world = await startWorld({
    config: { scope: 'example.org', branding: { helpDesk } },
    homes: {
      saml: null,
      oidc: { displayName: 'Lakeside Clinic' },
      university: { protocol: 'saml', displayName: 'Example University' },
    },
    services: { saml: { displayName: 'Research Wiki' }, oidc: { displayName: 'Data Portal' } },
  });
  async function as(username: string) {
    const person = world.person(world.homes.university, { username });
    const user = await newUser(world, person, options);
    return { ...user, world, see: (scene: string) => look(user.tab, scene) };
  }

  try {
    const ada = await as('ada');
    const app = await enrolment(ada);
    await account(ada);
    await challenges(ada, app);
    await leaving(ada);
    await withoutPhone(await as('grace'));
    await linking(await as('barbara'));
    await deviceLogin(await as('margaret'));
    await fromOffice(await as('frances'));
    await barred(await as('katherine'));
    await tooSlow(await as('edsger'));
    await heldByDirectory(await as('barbara'));
    await strictEnrolment(await as('radia'));
    await staffWithoutFactor(await as('hedy'));
    await federation(await as('alan'));
  } finally {
    await world.close();
  }
}

async function enrolment({ world, person, tab, see, press, enter, ...user }) {
  await world.setPhone(person, '+447700900142');
  await tab.goto(world.services.saml.loginUrl({ classes: [MFA] }));
  await user.arriveAt('organisation');
  await see('organisation');
  await press('Example University');
  await user.logInAtHome('send-sms');
  await see('send-sms');
  await press('I have an activation code', 'activation-code');
  await see('activation-code');
  await press('Use a text message instead', 'send-sms');
  await press('Send the code', 'sms-code');
  await see('sms-code');
  await enter('code', world.smsCode(), 'choose-factor');
  await see('choose-factor');
  await press('Authenticator app', 'enrol-totp');
  await see('enrol-totp');
  const app = await user.scanQrCode();
  await enter('code', app.wrongCode(), 'enrol-totp');
  await see('enrol-totp-wrong');
  await enter('code', app.code(), 'recovery-codes');
  await see('recovery-codes');
  await press('I have saved them', 'received');
  return app;
}

async function account({ world, tab, see, press, enter }) {
  await plugIn(tab);
  await tab.goto(`${world.baseUrl}/account`);
  await see('account-new');
  await press('Add a second factor', 'choose-factor');
  await press('Passkey', 'enrol-passkey');
  await see('enrol-passkey');
  await press('Create a passkey', 'account');
  await press('Rename', 'rename-factor');
  await see('rename-factor');
  await enter('name', 'Work phone', 'account');
  await see('account');
  await press('Remove', 'remove-factor');
  await see('remove-factor');
  await press('Back to your account', 'account');
  await press('Make new codes', 'renew-codes');
  await see('renew-codes');
  await press('Make new codes', 'new-codes');
  await see('new-codes');
  await press('I have saved them', 'account');
  await press('Change the number', 'change-phone');
  await see('change-phone');
  await enter('phone', '12', 'change-phone');
  await see('change-phone-wrong');
  await enter('phone', '+44 7700 900199', 'confirm-phone');
  await see('confirm-phone');
}

async function challenges({ world, see, press, enter, ...user }, app) {
  await user.forgetSessions();
  await user.stepUp(world.services.oidc, 'challenge-passkey');
  await see('challenge-passkey');
  await press('I lost my device', 'challenge-recovery');
  await see('challenge-recovery');
  await press('I have my device after all', 'challenge-passkey');
  await press('Use my authenticator app instead', 'challenge-totp');
  await see('challenge-totp');
  await enter('code', app.wrongCode(), 'challenge-totp');
  await see('challenge-totp-wrong');
  await enter('code', app.code(), 'received');
}

async function leaving({ world, tab, see, press, arriveAt }) {
  await tab.goto((await world.services.oidc.discovery()).end_session_endpoint);
  await arriveAt('logout-confirm');
  await see('logout-confirm');
  await press('Log out', 'logged-out');
  await see('logged-out');
  await tab.goto(`${world.baseUrl}/login/over`);
  await see('problem');
}

async function withoutPhone({ world, tab, see, press, stepUp }) {
  await tab.goto(`${world.baseUrl}/account`);
  await press('Cancel this login', 'account-refused');
  await see('account-refused');
  await stepUp(world.services.saml, 'mfa-impossible');
  await see('mfa-impossible');
  await holdSelfPostingForms(tab);
  await press('Return to the service', 'post-onward');
  await see('post-onward');
}

async function tooSlow({ world, person, see, press, enter, ...user }) {
  await world.setPhone(person);
  await user.stepUp(world.services.saml, 'send-sms');
  await user.passGate();
  await press('Authenticator app', 'enrol-totp');
  const app = await user.scanQrCode();
  world.clock.advance(30 * MINUTE);
  await enter('code', app.code(), 'not-saved');
  await see('not-saved');
}

async function federation({ world, tab, see, enter, arriveAt }) {
  await world.restart({ federations: [await writeAggregate(MEMBERS)] });
  await tab.goto(world.services.oidc.loginUrl({}));
  await arriveAt('organisation');
  await see('search');
  await enter('q', 'example', 'organisation');
  await see('search-found');
  await enter('q', 'Atlantis', 'organisation');
  await see('search-nothing');
}
