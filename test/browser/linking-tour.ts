/** The pages that add and remove an organisation, for a user of the product's tour. */
export async function linking(user) {
  const { world, person, tab, see, press, enter } = user;
  await world.setPhone(person);
  await user.stepUp(world.services.saml, 'send-sms');
  await user.passGate();
  await user.enrolApp('recovery-codes');
  await press('I have saved them', 'received');

  async function logInAtClinic({ username }, nextPage: string) {
    await press('Lakeside Clinic', 'home-login');
    await enter('username', username, nextPage);
  }
  const tryAgain = () => press('Try again, or choose another organisation', 'organisation');

  await tab.goto(`${world.baseUrl}/account`);
  await press('Add an organisation', 'organisation');
  await see('organisation-to-add');
  await logInAtClinic(world.person(world.homes.oidc), 'cannot-link');
  await see('cannot-link');

  const withPhone = world.person(world.homes.oidc, { username: 'ada' });
  await world.setPhone(withPhone, '+447700900177');
  await tryAgain();
  await logInAtClinic(withPhone, 'send-sms');
  await see('link-gate');
  await press('Send the code', 'sms-code');
  await enter('code', world.smsCode(), 'link-identity');
  await see('link-identity');
  await press('Add it', 'account');
  await see('account-linked');

  await tab.locator('.organisation a').last().click();
  await user.arriveAt('remove-organisation');
  await see('remove-organisation');
  await press('Remove', 'account');

  const withAccount = await world.enrolled(world.homes.oidc);
  await press('Add an organisation', 'organisation');
  await logInAtClinic(withAccount.person, 'challenge-totp');
  await see('link-its-factor');
  await enter('code', withAccount.app.code(), 'link-identity');
  await see('link-and-merge');
}
