import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld();
after(() => world.close());

const stepUp = (person) => world.browser(person).logIn(world.services.oidc, { classes: [MFA] });
const recover = async (person, code) =>
  (await (await stepUp(person)).follow('I lost my device')).submit({ code });

test('a first factor comes with ten codes of 80 bits, which a later factor does not replace', async () => {
  const { person, browser, recoveryCodes } = await world.enrolled();
  assert.equal(new Set(recoveryCodes).size, 10);
  for (const code of recoveryCodes) assert.match(code, /^([0-9A-Z]{4}-){3}[0-9A-Z]{4}$/);
  const second = await world.enrolApp(await browser.open('/account/factors/new'));
  assert.deepEqual(second.recoveryCodes, []);
  assert.equal((await recover(person, recoveryCodes[9])).name, 'choose-factor');
});

test('a recovery code leads to adding a factor, and on to the service', async () => {
  const { person, recoveryCodes } = await world.enrolled();
  const offer = await recover(person, recoveryCodes[0]);
  assert.match(world.sms().at(-1).body, /recovery codes was used/);
  const { page, app } = await world.enrolApp(offer);
  assert.equal(page.received.authnClass, MFA);
  assert.equal((await world.answer(await stepUp(person), app)).received.authnClass, MFA);
});

test('a recovery code works once, and for its own account only', async () => {
  const [{ person, recoveryCodes }, other] = [await world.enrolled(), await world.enrolled()];
  assert.ok((await recover(other.person, recoveryCodes[0])).alert);
  assert.equal((await recover(person, recoveryCodes[0])).alert, undefined);
  assert.ok((await recover(person, recoveryCodes[0])).alert);
});

test('a reset by the help desk ends a login whose gate was open', async () => {
  const person = world.person(world.homes.saml);
  await world.setPhone(person);
  const enrolling = await (await world.passGate(await stepUp(person))).submit();
  await world.cli('user', 'reset', person.identifier, '--idp', 'saml');
  const { page } = await world.enrolApp(enrolling);
  assert.equal((await page.follow('Continue')).received.refusal, 'denied');
});
