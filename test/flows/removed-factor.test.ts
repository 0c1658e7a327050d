import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { MINUTE } from '../../src/platform/clock.ts';
import { introspect, OFFLINE, refresh } from '../oidc/provider/code-flow.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld();
after(() => world.close());

const { oidc: service } = world.services;

/** The owner's browser holds the form that removes their first factor, an app. */
async function aboutToRemoveApp() {
  const { person, browser, app } = await world.enrolled();
  const { page } = await world.enrolPasskey(await browser.open('/account/factors/new'));
  const removal = await page.follow('/remove');
  assert.match(removal.text, /Authenticator app/);
  const challenge = await world.browser(person).logIn(service, { classes: [MFA], ...OFFLINE });
  return { owner: browser, removal, app, challenge: await challenge.follow('/totp') };
}

test('tokens end with the factor that earned them, and no others do', async () => {
  const { owner, removal, app, challenge } = await aboutToRemoveApp();
  const { tokens } = (await world.answer(challenge, app)).received;
  const byPasskey = (await owner.logIn(service, { classes: [MFA], ...OFFLINE })).received.tokens;
  const byPassword = (await world.browser(owner.person).logIn(service, OFFLINE)).received.tokens;

  assert.equal((await removal.submit()).name, 'account');
  assert.equal((await refresh(service, tokens)).body.error, 'invalid_grant');
  assert.equal((await introspect(service, tokens.access_token)).active, false);
  assert.equal((await refresh(service, byPasskey)).status, 200);
  assert.equal((await refresh(service, byPassword)).status, 200);
});

async function recovering(person, code, options = {}) {
  const browser = world.browser(person);
  const challenge = await browser.logIn(service, { classes: [MFA], ...OFFLINE });
  return {
    browser,
    page: await (await challenge.follow('/recovery')).submit({ code }, 0, options),
  };
}

async function recovered(person, code) {
  const { browser, page } = await recovering(person, code);
  return { browser, tokens: (await page.submit({}, '/not-now')).received.tokens };
}

const renewCodes = async (browser) => (await browser.open('/account/recovery-codes')).submit();

test('renewing the recovery codes ends what rested on an old one', async () => {
  const { person, browser: owner, recoveryCodes } = await world.enrolled();
  const byApp = (await owner.logIn(service, { classes: [MFA], ...OFFLINE })).received.tokens;
  const thief = await recovered(person, recoveryCodes[0]);
  const heldBack = await recovering(person, recoveryCodes[1], { stopAt: '/login/' });

  const newCode = (await renewCodes(owner)).dom.querySelector('code.recovery-code').text.trim();
  assert.equal((await refresh(service, thief.tokens)).body.error, 'invalid_grant');
  assert.equal((await thief.browser.logIn(service, { classes: [MFA] })).name, 'challenge-totp');
  // By now no new factor is offered, so the proof would go straight into an answer.
  world.clock.advance(6 * MINUTE);
  assert.equal((await heldBack.page.proceed()).name, 'challenge-totp');
  assert.equal((await refresh(service, byApp)).status, 200);
  assert.equal((await refresh(service, (await recovered(person, newCode)).tokens)).status, 200);
});

test('the session that renews the codes stays, though it rests on one; its old tokens end', async () => {
  const { person, recoveryCodes } = await world.enrolled();
  const { browser, tokens } = await recovered(person, recoveryCodes[0]);
  assert.equal((await renewCodes(browser)).name, 'new-codes');
  assert.equal((await browser.open('/account')).name, 'account');
  assert.equal((await refresh(service, tokens)).body.error, 'invalid_grant');
  const later = (await browser.logIn(service, { classes: [MFA], ...OFFLINE })).received.tokens;
  assert.equal((await refresh(service, later)).status, 200);
});

test('a right code raises no session if its factor is removed before the browser comes back', async () => {
  const { removal, app, challenge } = await aboutToRemoveApp();
  const accepted = await challenge.submit({ code: app.code() }, 0, { stopAt: '/login/' });

  await removal.submit();
  assert.equal((await accepted.proceed()).name, 'challenge-passkey');
});
