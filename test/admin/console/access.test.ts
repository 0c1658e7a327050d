import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { ROUTES } from '../../../src/admin/console/routes.ts';
import { MFA } from '../../../src/login/records/levels.ts';
import { MINUTE } from '../../../src/platform/clock.ts';
import { startRegistry } from '../../directory/registry.ts';
import { startWorld } from '../../support/world.ts';
import { hire, NOTED, userOf } from './staff.ts';

const DESK = 'urn:example:desk';
const registry = await startRegistry();
const world = await startWorld({ config: { directory: { http: registry.http, cacheSeconds: 0 } } });
after(() => Promise.all([world.close(), registry.close()]));

const hireAgent = async (others = []) =>
  (await hire(world, { one: { role: 'agent' } }, others)).one;
const suspensions = async (person) =>
  (await world.audit(person)).filter(({ event }) => event === 'suspended');

async function someoneToSuspend() {
  const person = world.person(world.homes.saml);
  await world.setPhone(person);
  return { person, path: `/admin/people/${await userOf(world, person)}/suspend` };
}

test('without `admin` there is no console', async () => {
  assert.equal((await world.browser().open('/admin')).problem, 'not-found');
});

test("a password or home's MFA opens no route, and the factor opens the one that was wanted", async () => {
  const { person, app, user } = await hireAgent();
  for (const kind of ['plain', 'mfa']) {
    world.homes.saml.behaviour = { kind };
    const browser = world.browser(person);
    const atService = await browser.logIn(
      world.services.saml,
      kind === 'mfa' ? { classes: [MFA] } : {},
    );
    assert.equal(atService.received.authnClass === MFA, kind === 'mfa');

    const challenge = await browser.open('/admin/search?q=ada');
    const { csrf } = challenge.form().fields;
    for (const { method, path } of ROUTES) {
      const url = `/admin${path.replace(/:\w+/, user)}`;
      const page = await (method === 'get'
        ? browser.open(url)
        : browser.post(url, { ...NOTED, csrf }));
      assert.equal(
        page.problem ?? page.name,
        method === 'get' ? 'challenge-totp' : 'login-gone',
        path,
      );
    }
    world.clock.advance(MINUTE);
    const found = await world.answer(challenge, app);
    assert.equal(found.url, `${world.baseUrl}/admin/search?q=ada`);
    assert.equal(found.name, 'admin-search');
  }
  world.reset();
});

test('a recovery code opens nothing, and sends nobody round in circles', async () => {
  const { person, recoveryCodes } = await hireAgent();
  const browser = world.browser(person);
  const lost = await (await browser.open('/admin')).follow('I lost my device');
  await lost.submit({ code: recoveryCodes[0] });
  assert.equal((await browser.open('/admin')).problem, 'recovery-code');
});

test('an entitlement counts from the directory, never from home, and only while it lasts', async () => {
  await world.restart({ admin: { staff: [{ entitlement: DESK, role: 'admin' }] } });
  const person = world.person(world.homes.saml, { attributes: { eduPersonEntitlement: [DESK] } });
  await world.setPhone(person);
  const browser = world.browser(person);
  const { page } = await world.enrolApp(await browser.open('/admin'));
  assert.deepEqual([page.status, page.problem], [403, 'not-staff']);
  assert.ok(page.text.includes(await userOf(world, person)));

  const { answer } = registry;
  registry.answer = { attributes: { eduPersonEntitlement: [DESK] } };
  assert.equal((await browser.open('/admin')).name, 'admin-overview');
  registry.answer = answer;
  assert.equal((await browser.open('/admin')).problem, 'not-staff');
});

test('someone taken off the staff cannot even send the form that they have open', async () => {
  const { browser } = await hireAgent();
  const { person, path } = await someoneToSuspend();
  const form = await browser.open(path);
  await world.restart({ admin: { staff: [] } });
  assert.equal((await form.submit(NOTED, 1)).problem, 'not-staff');
  assert.deepEqual(await suspensions(person), []);
});

test('a change needs the form, its confirmation and a note, which goes to the audit log', async () => {
  const { browser, user } = await hireAgent();
  const { person, path } = await someoneToSuspend();
  const form = await browser.open(path);

  assert.equal((await form.submit({ ...NOTED, csrf: 'x' }, 1)).problem, 'stale-form');
  assert.match((await form.submit({ note: 'Seen.' }, 1)).alert, /not confirmed/);
  for (const note of [' ', 'x'.repeat(1001), 'a\0b']) {
    assert.match((await form.submit({ ...NOTED, note }, 1)).alert, /Write how you made sure/);
  }
  assert.deepEqual(await suspensions(person), []);

  assert.match((await form.submit(NOTED, 1)).text, /The account is suspended\./);
  assert.match((await (await browser.open(path)).submit(NOTED, 1)).text, /Nothing has changed/);
  const rows = (await suspensions(person)).map(({ actor, note }) => [actor, note]);
  assert.deepEqual(rows, [[`staff:${user}`, NOTED.note]]);
});

test('a change needs the factor within 15 minutes, and a late form keeps its note', async () => {
  const { browser, app } = await hireAgent();
  const { person, path } = await someoneToSuspend();
  world.clock.advance(14 * MINUTE);
  const form = await browser.open(path);
  assert.equal(form.name, 'admin-confirm');

  world.clock.advance(2 * MINUTE);
  const late = await form.submit(NOTED, 1);
  assert.deepEqual([late.status, late.form(1).fields.note], [403, NOTED.note]);
  assert.deepEqual(await suspensions(person), []);
  assert.equal((await browser.open('/admin')).name, 'admin-overview');
  assert.equal((await browser.open(path)).name, 'challenge-totp');

  await world.answer(await late.follow('Prove it'), app);
  await late.submit({ confirm: 'yes' }, 1);
  assert.equal((await suspensions(person)).length, 1);
});

test('nobody changes their own account, and a link cannot report a change', async () => {
  const { browser, user } = await hireAgent();
  assert.equal((await browser.open(`/admin/people/${user}/reset`)).problem, 'self');
  const own = await browser.open(`/admin/people/${user}?done=reset&seal=0`);
  assert.equal(own.dom.querySelectorAll('[role=status], a[href$="/reset"]').length, 0);

  const { path } = await someoneToSuspend();
  const done = await (await browser.open(path)).submit(NOTED, 1);
  const moved = await browser.open(`/admin/people/${user}${new URL(done.url).search}`);
  assert.equal(moved.dom.querySelector('[role=status]'), null);

  await own.submit({}, '/logout');
  assert.equal((await browser.open('/admin')).name, 'challenge-totp');
});
