import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { MFA } from '../../../src/login/records/levels.ts';
import { DAY, MINUTE } from '../../../src/platform/clock.ts';
import { startWorld } from '../../support/world.ts';
import { addIdentity } from '../target.ts';
import { hire, NOTED, userOf } from './staff.ts';

const world = await startWorld({ services: { oidc: null } });
after(() => world.close());
const { agent } = await hire(world, { agent: { role: 'agent' } });

const pageOf = async (person, rest = '') =>
  agent.browser.open(`/admin/people/${await userOf(world, person)}${rest}`);
const times = async (person, wanted: string) =>
  (await world.audit(person)).filter(({ event }) => event === wanted).length;

test('a reload does not void the code that was read out', async () => {
  const person = world.person(world.homes.saml);
  await world.browser(person).logIn(world.services.saml);
  const shown = await (await pageOf(person, '/activation-code')).submit(NOTED, 1);
  const again = await shown.reload();
  assert.match(again.alert, /sent this form before/);

  const gate = await world.browser(person).logIn(world.services.saml, { classes: [MFA] });
  const code = shown.dom.querySelector('#code').text;
  assert.equal((await gate.submit({ code })).name, 'choose-factor');
  assert.equal((await again.submit({ confirm: 'yes' }, 1)).name, 'admin-activation-code');
});

test('a reset names the logins that stay, if there are several', async () => {
  const { person } = await world.enrolled();
  const warning = async () =>
    (await pageOf(person, '/reset')).dom.querySelector('#identities-stay');
  assert.equal(await warning(), null);
  const { eppn } = await addIdentity(world, await world.accountId(person), world.homes.oidc);
  assert.ok((await warning()).text.includes(eppn));
});

test('a form acts once: after a refusal, twice at once, from its late page, and next month', async () => {
  const { person } = await world.enrolled();
  const form = await pageOf(person, '/reset');
  world.clock.advance(16 * MINUTE);
  const late = await form.submit(NOTED, 1);
  await world.answer(await late.follow('Prove it'), agent.app);
  const refused = await late.submit({ confirm: 'yes', note: ' ' }, 1);
  const pages = await Promise.all([refused.submit(NOTED, 1), refused.submit(NOTED, 1)]);
  assert.deepEqual(pages.map(({ status }) => status).sort(), [200, 409]);
  assert.equal((await late.reload()).status, 409);

  world.clock.advance(30 * DAY);
  assert.equal((await late.reload()).problem, 'login-gone');
  await world.answer(await agent.browser.open('/admin'), agent.app);
  assert.equal((await late.reload()).status, 409);
  assert.equal(await times(person, 'reset'), 1);
});

test('where no text unlocks a factor, a phone is not offered as the remedy', async () => {
  const { person } = await world.enrolled();
  await (await pageOf(person, '/reset')).submit(NOTED, 1);
  const remedies = async () =>
    (await pageOf(person)).dom.querySelectorAll('[data-advice] a').map(({ text }) => text);
  assert.deepEqual(await remedies(), ['Give an activation code', 'Set the phone']);
  await world.restart({ admin: { staff: [agent.entry] }, enrolment: { strict: true } });
  assert.deepEqual(await remedies(), ['Give an activation code']);
});
