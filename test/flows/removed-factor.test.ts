import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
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

test('tokens outlive the factor that earned them, until the user logs out everywhere', async () => {
  const { owner, removal, app, challenge } = await aboutToRemoveApp();
  const { tokens } = (await world.answer(challenge, app)).received;

  assert.equal((await removal.submit()).name, 'account');
  const { access_token } = (await refresh(service, tokens)).body;
  assert.equal((await introspect(service, access_token)).acr, MFA);

  await (await owner.open('/account')).submit({}, '/logout-everywhere');
  assert.equal((await refresh(service, tokens)).body.error, 'invalid_grant');
});

test('a right code raises no session if its factor is removed before the browser comes back', async () => {
  const { removal, app, challenge } = await aboutToRemoveApp();
  const accepted = await challenge.submit({ code: app.code() }, 0, { stopAt: '/login/' });

  await removal.submit();
  assert.equal((await accepted.proceed()).name, 'challenge-passkey');
});
