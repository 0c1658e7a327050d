import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MINUTE } from '../../../src/platform/clock.ts';
import { startRegistry } from '../../directory/registry.ts';
import { linkingShortCuts } from '../../support/linking.ts';
import { startWorld } from '../../support/world.ts';

const registry = await startRegistry();
const world = await startWorld({
  config: { directory: { http: registry.http, cacheSeconds: 0 } },
  homes: { orcid: { protocol: 'oidc', linkWithoutGate: true } },
});
after(() => Promise.all([world.close(), registry.close()]));
beforeEach(() => registry.reset());

const { logInAs, tryToAdd, agree, stepUp } = linkingShortCuts(world);
const { oidc, orcid } = world.homes;
const [OWN, OTHER] = ['+420601000111', '+420601000222'];

/** Everyone else has the number `OWN`. */
function answerAbout(home, answer) {
  registry.answer = (res, asked) =>
    asked.home === home.id ? answer(res) : res.json({ phone: OWN });
}

test("the new identity's gate has the number that the directory gives for it", async () => {
  const user = await world.enrolled();
  answerAbout(oidc, (res) => res.json({ phone: OTHER }));
  const gate = await (await tryToAdd(user, world.person(oidc))).submit();
  assert.equal(world.sms().at(-1).to, OTHER);
  await agree(await world.passGate(gate));
});

test('a number that the directory has taken back, or cannot confirm, opens no gate', async () => {
  const [user, second] = [await world.enrolled(), world.person(oidc)];
  answerAbout(oidc, (res) => res.json({ phone: OTHER }));
  assert.equal((await stepUp(second)).name, 'send-sms');
  answerAbout(oidc, (res) => res.sendStatus(500));
  const outage = await tryToAdd(user, second);
  assert.match((await user.browser.open(outage.url)).text, /directory is not working/);
  world.clock.advance(MINUTE);
  answerAbout(oidc, (res) => res.json({ phone: null }));
  const choice = await outage.submit({}, '/link-again', { manual: true });
  assert.match((await logInAs(choice, second)).text, /no phone number for it/);
});

test('the directory is told nothing of an identity whose gate was waived', async () => {
  const [user, second] = [await world.enrolled(), world.person(orcid)];
  await agree(await tryToAdd(user, second));
  assert.ok((await world.answer(await stepUp(second), user.app)).received.subject);
  assert.ok(!JSON.stringify(registry.asked).includes(second.username));

  const again = await world.enrolled();
  assert.equal((await tryToAdd(again, second)).name, 'challenge-totp');
  assert.ok(!JSON.stringify(registry.asked).includes(second.username));
});
