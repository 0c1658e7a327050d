import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { MINUTE } from '../../src/platform/clock.ts';
import { hire } from '../admin/console/staff.ts';
import { startWorld } from '../support/world.ts';
import { tourConsole } from './console-tour.ts';
import { axeFaults, inspect, layoutFaults, pagesAt } from './inspect.ts';
import { newUser } from './visitor.ts';

test('an agent takes a user from a lost phone to a new factor, by keyboard and without JavaScript', async (t) => {
  const world = await startWorld();
  t.after(() => world.close());
  const { eva } = await hire(world, { eva: { role: 'agent' } });
  const { person, app: lostApp } = await world.enrolled(world.homes.oidc);
  world.clock.advance(MINUTE);

  const agent = await newUser(world, eva.person, { javaScriptEnabled: false });
  const { tab, arriveAt } = agent;
  async function tabTo(selector: string) {
    for (let presses = 0; presses < 80; presses++) {
      if (await tab.locator(`${selector}:focus`).count()) return;
      await tab.keyboard.press('Tab');
    }
    assert.fail(`the keyboard does not reach ${selector}`);
  }
  async function type(selector: string, text: string, nextPage: string) {
    await tabTo(selector);
    await tab.keyboard.type(`${text}\n`);
    await arriveAt(nextPage);
  }
  async function change(name: string, nextPage: string) {
    await type(`a[href$="/${name}"]`, '', 'admin-confirm');
    await type('#note', 'Showed her card at the desk.', nextPage);
  }

  await tab.goto(`${world.baseUrl}/admin`);
  await type(`[value="${eva.person.home.key}"]`, '', 'home-login');
  await agent.logInAtHome('post-onward');
  await agent.press('Continue', 'challenge-totp');
  await type('#code', eva.app.code(), 'admin-overview');
  await type('#q', person.username, 'admin-search');
  await type('#people a', '', 'admin-person');
  await change('reset', 'admin-person');
  await change('remove-phone', 'admin-person');
  await change('activation-code', 'admin-activation-code');

  const user = await newUser(world, person);
  await user.stepUp(world.services.oidc, 'activation-code');
  await user.enter('code', await tab.innerText('#code'), 'choose-factor');
  const newApp = await user.enrolApp('recovery-codes');
  await user.press('I have saved them');
  assert.equal((await user.received()).authnClass, MFA);

  world.clock.advance(MINUTE);
  await user.forgetSessions();
  await user.stepUp(world.services.oidc, 'challenge-totp');
  await user.enter('code', lostApp.code(), 'challenge-totp');
  await user.enter('code', newApp.code(), 'received');
});

test('every page of the console passes axe in light and dark, and fits a phone', async () => {
  const { faults, visited } = await inspect(tourConsole, [axeFaults, layoutFaults]);
  assert.deepEqual(faults, []);
  assert.deepEqual(
    visited,
    pagesAt('admin/*.ejs').map((page) => `admin-${page}`),
  );
});

test('every page of the console is in Czech too, and still fits', async () => {
  const isCzech = async (tab) =>
    (await tab.getAttribute('html', 'lang')) === 'cs' ? [] : ['lang'];
  const { faults } = await inspect(tourConsole, [layoutFaults, isCzech], { locale: 'cs' });
  assert.deepEqual(faults, []);
});
