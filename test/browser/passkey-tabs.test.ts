import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { startWorld } from '../support/world.ts';
import { plugIn } from './authenticator.ts';
import { holdSelfPostingForms } from './hold.ts';
import { newcomer } from './visitor.ts';

const world = await startWorld();
after(() => world.close());

test('a page that has made a passkey gets a new user handle when Back restores it', async () => {
  const user = await newcomer(world);
  const { tab, press } = user;
  const handle = async () =>
    JSON.parse(await tab.getAttribute('form[data-passkey]', 'data-passkey-options')).user.id;
  await plugIn(tab);
  await user.stepUp(world.services.oidc, 'send-sms');
  await user.passGate();
  await holdSelfPostingForms(tab);
  await press('Passkey', 'enrol-passkey');
  const first = await handle();
  await press('Create a passkey');
  await tab.locator('input[name=credential][value]').waitFor({ state: 'attached' });

  // Playwright turns the back-forward cache off.
  const restore = () => dispatchEvent(new PageTransitionEvent('pageshow', { persisted: true }));
  await Promise.all([tab.waitForEvent('load'), tab.evaluate(restore)]);
  assert.notEqual(await handle(), first);
});
