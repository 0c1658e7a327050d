import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { HOUR } from '../../src/platform/clock.ts';
import { MEMBERS } from '../pages/members.ts';
import { writeAggregate } from '../support/aggregate.ts';
import { idOf } from '../support/entities.ts';
import { startWorld } from '../support/world.ts';
import { complaints } from './chromium.ts';
import { newcomer } from './visitor.ts';

const world = await startWorld({
  homes: { federated: { protocol: 'saml', standIn: { listed: false } } },
});
after(() => world.close());
const { federated } = world.homes;
await world.restart({ federations: [await writeAggregate([...MEMBERS, federated.metadata])] });

async function atSearch(options = {}) {
  const user = await newcomer(world, options, federated);
  await user.tab.goto(world.services.saml.loginUrl({ classes: [MFA] }));
  await user.tab.locator('#q:focus').waitFor();
  await user.arriveAt('organisation');
  return { ...user, offered: () => user.tab.locator('.choice strong').allInnerTexts() };
}

const summary = (tab, words: string) => tab.getByRole('status').getByText(words).waitFor();

test('an IdP known only from an aggregate is found by keyboard, and logs the user in', async () => {
  const user = await atSearch();
  await user.tab.keyboard.type('federated');
  await summary(user.tab, 'Best matches: 1');
  await user.tab.keyboard.press('ArrowDown');
  await user.tab.keyboard.press('Enter');
  await user.logInAtHome('send-sms');
  await user.passGate();
  await user.enrolApp('recovery-codes');
  await user.press('I have saved them');
  assert.equal((await user.received()).authnClass, MFA);
});

test('results follow the typing, without leaving the page', async () => {
  const { tab, offered } = await atSearch();
  const address = tab.url();
  await tab.keyboard.insertText('zurich');
  await summary(tab, 'Best matches: 1');
  assert.deepEqual(await offered(), ['Universität Zürich']);
  await tab.keyboard.insertText(' <b>zoo');
  await summary(tab, 'Nothing was found for “zurich <b>zoo”');
  assert.deepEqual(await offered(), []);
  assert.equal(tab.url(), address);
});

test('the arrow keys move between the field and the results', async () => {
  const { tab } = await atSearch();
  await tab.keyboard.insertText('eastlake');
  await summary(tab, 'Best matches: 2');
  const stops = [];
  for (const key of ['ArrowDown', 'ArrowDown', 'ArrowDown', 'ArrowUp', 'ArrowUp']) {
    await tab.keyboard.press(key);
    stops.push(await tab.evaluate(() => document.activeElement.value));
  }
  const [first, second] = ['eastlake', 'eastlake-arts'].map((id) => `saml:${idOf(id)}`);
  assert.deepEqual(stops, [first, second, second, first, 'eastlake']);
});

test('typing replaces the query that the page came with', async () => {
  const { tab, enter } = await atSearch();
  await enter('q', 'Atlantis', 'organisation');
  await tab.locator('#q:focus').waitFor();
  await tab.keyboard.type('zurich');
  assert.equal(await tab.inputValue('#q'), 'zurich');
});

test('Back from the wrong organisation lets the user choose another', async () => {
  const user = await atSearch();
  await user.enter('q', 'home', 'organisation');
  await user.press('The saml home', 'home-login');
  await user.tab.goBack();
  await user.press('The federated home', 'home-login');
  await user.logInAtHome('send-sms');
});

test('the search works without JavaScript', async () => {
  const user = await atSearch({ javaScriptEnabled: false });
  await user.enter('q', `someone@${federated.scope}`, 'organisation');
  assert.deepEqual(await user.offered(), ['The federated home']);
  await user.press('The federated home', 'home-login');
});

test('typing after the login has expired shows the page that says so', async () => {
  const { tab, arriveAt } = await atSearch();
  world.clock.advance(9 * HOUR);
  await tab.keyboard.insertText('zurich');
  await arriveAt('problem');
  assert.equal(await tab.innerText('h1'), 'This login is over');
  // The refused search is the one error that belongs here.
  assert.match(complaints.shift(), /status of 400/);
});
