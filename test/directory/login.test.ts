import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA, PPT } from '../../src/login/records/levels.ts';
import { MINUTE, SECOND } from '../../src/platform/clock.ts';
import { startWorld } from '../support/world.ts';
import { startRegistry } from './registry.ts';

const registry = await startRegistry();
const directory = { http: registry.http, cacheSeconds: 0 };
const world = await startWorld({ config: { directory } });
after(() => Promise.all([world.close(), registry.close()]));
beforeEach(() => {
  world.reset();
  registry.reset();
});

const { saml: wiki, oidc: portal } = world.services;
const newBrowser = (home = world.homes.saml) => world.browser(world.person(home));
const redirect = `${registry.url}/terms?version=2#top`;

async function withSettings(t, changes) {
  t.after(() => world.restart({ directory }));
  await world.restart({ directory: { ...directory, ...changes } });
}

test('the directory is asked who logs in and where, also in a live session', async () => {
  const browser = newBrowser();
  const { subject } = (await browser.logIn(portal)).received;
  await browser.logIn(wiki);
  assert.deepEqual(
    registry.asked.map(({ service }) => service),
    [portal.id, wiki.id],
  );
  const [asked] = registry.asked;
  assert.deepEqual([asked.subject, asked.home], [subject, world.homes.saml.id]);
  assert.deepEqual(asked.identifiers[0], { kind: 'subject-id', value: browser.person.identifier });
  assert.deepEqual(asked.attributes.displayName, ['Ada Example']);
});

test('someone whom it does not know logs in', async () => {
  registry.answer = 404;
  assert.equal((await newBrowser().logIn(wiki)).received.authnClass, PPT);
});

test('a denial is shown as text, before any enrolment, and can be lifted', async () => {
  registry.answer = { deny: '<b>Expired</b> in May.' };
  const browser = newBrowser();
  const page = await browser.logIn(wiki, { classes: [MFA] });
  assert.deepEqual([page.status, page.problem], [403, 'directory-denied']);
  assert.match(page.text, /<b>Expired<\/b> in May\./);
  assert.deepEqual(wiki.received, []);
  assert.equal((await world.audit(browser.person)).at(-1).detail.kind, 'directory-denied');

  registry.answer = {};
  assert.equal((await page.follow('Try again')).name, 'mfa-impossible');
});

test('a denial that comes during a challenge stops the answer', async () => {
  const { person, app } = await world.enrolled();
  world.clock.advance(MINUTE);
  const challenge = await world.browser(person).logIn(portal, { classes: [MFA] });
  registry.answer = { deny: 'Suspended.' };
  assert.equal((await world.answer(challenge, app)).problem, 'directory-denied');
  assert.deepEqual(portal.received, []);
});

const FAILURES = {
  hangs: () => undefined,
  'answers 500': 500,
  'answers a page': (res) => res.send('<html>Maintenance</html>'),
  'misspells deny': { denny: 'No.' },
};
for (const [name, answer] of Object.entries(FAILURES)) {
  test(`a directory that ${name} stops the login on a page, until it is well`, async () => {
    registry.answer = answer;
    const page = await newBrowser().logIn(wiki);
    assert.deepEqual([page.status, page.problem], [503, 'directory-unavailable']);
    assert.deepEqual(wiki.received, []);
    assert.equal(registry.asked.length, 1);

    registry.answer = {};
    world.clock.advance(5 * SECOND);
    assert.equal((await page.follow('Try again')).received.authnClass, PPT);
  });
}

test('an outage in the middle of an enrolment loses nothing', async () => {
  const browser = newBrowser();
  await world.setPhone(browser.person);
  const gate = await browser.logIn(wiki, { classes: [MFA] });
  registry.answer = 500;
  const { page, recoveryCodes } = await world.enrolApp(gate);
  assert.ok(recoveryCodes.length > 0);
  assert.equal(page.problem, 'directory-unavailable');

  registry.answer = {};
  world.clock.advance(5 * SECOND);
  assert.equal((await page.follow('Try again')).received.authnClass, MFA);
});

test('a passive login is refused without a page', async () => {
  const browser = newBrowser();
  await browser.logIn(portal);
  for (const answer of [{ deny: 'No.' }, { redirect }, 500]) {
    registry.answer = answer;
    const { received } = await browser.logIn(portal, { passive: true });
    assert.match(received.error, /_required$/);
  }
});

test('after a redirect the user returns, and the directory is asked again', async () => {
  registry.answer = { redirect };
  const browser = newBrowser();
  const terms = await browser.logIn(wiki);
  const { searchParams, hash } = new URL(terms.url);
  assert.deepEqual([searchParams.get('version'), hash], ['2', '#top']);

  registry.answer = {};
  const back = searchParams.get('return');
  assert.ok((await newBrowser().open(back)).problem, 'the address is of no use to another browser');
  assert.equal((await browser.open(back)).received.authnClass, PPT);
});

test('a login is redirected three times at most', async () => {
  registry.answer = { redirect };
  const browser = newBrowser();
  let page = await browser.logIn(wiki);
  for (let visit = 1; visit <= 3; visit++) {
    page = await browser.open(new URL(page.url).searchParams.get('return'));
  }
  assert.equal(page.problem, 'directory-unsettled');
  assert.deepEqual(wiki.received, []);
});

test('an optional directory may fail, but its denial still counts', async (t) => {
  await withSettings(t, { optional: true });
  registry.answer = 500;
  assert.equal((await newBrowser().logIn(wiki)).received.authnClass, PPT);
  assert.ok(world.logs.some(({ msg }) => msg === 'directory failed'));
  registry.answer = { deny: 'No.' };
  assert.equal((await newBrowser().logIn(wiki)).problem, 'directory-denied');
});

test('with `homes`, it is told nothing of other people', async (t) => {
  await withSettings(t, { homes: ['oidc'] });
  registry.answer = { deny: 'No.' };
  assert.equal((await newBrowser().logIn(wiki)).received.authnClass, PPT);
  assert.deepEqual(registry.asked, []);
  assert.equal((await newBrowser(world.homes.oidc).logIn(wiki)).problem, 'directory-denied');
});
