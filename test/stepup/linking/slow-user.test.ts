import assert from 'node:assert/strict';
import { after, afterEach, test } from 'node:test';
import { setSuspended } from '../../../src/accounts/changes.ts';
import { MFA } from '../../../src/login/records/levels.ts';
import { DAY, MINUTE } from '../../../src/platform/clock.ts';
import { linkingShortCuts } from '../../support/linking.ts';
import { startWorld } from '../../support/world.ts';

const world = await startWorld({ homes: { orcid: { protocol: 'oidc', linkWithoutGate: true } } });
after(() => world.close());
afterEach(() => world.reset());

const { begin, logInAs, tryToAdd, agree, withTwoHomes, stepUp } = linkingShortCuts(world);
const { oidc, orcid } = world.homes;
const byHelpDesk = () => ({ transaction: world.database, actor: 'cli', at: world.clock() });
const suspend = async (person) => setSuspended(byHelpDesk(), await world.accountId(person), true);
const areOne = async (one, other) =>
  (await world.accountId(one)) === (await world.accountId(other));

test('a last page that was left open adds nothing, and the user can go on from it', async () => {
  const [user, second] = [await world.enrolled(), world.person(orcid)];
  const question = await tryToAdd(user, second);
  world.clock.advance(35 * MINUTE);
  const late = await question.submit();
  assert.equal(late.name, 'not-saved');
  assert.ok(!(await areOne(user.person, second)));

  const challenge = await late.follow('Continue');
  const atHome = await challenge.submit({ code: user.app.code() }, 0, { manual: true });
  await agree(await atHome.submit({ username: second.username }, 0, { manual: true }));
  assert.ok(await areOne(user.person, second));
});

test('the last page can be reloaded, and a second tab adds the same identity only once', async () => {
  const [user, second] = [await world.enrolled(), world.person(orcid)];
  const [one, other] = [await tryToAdd(user, second), await tryToAdd(user, second)];
  await agree(await user.browser.open(one.url, { manual: true }));
  const late = await other.submit();
  assert.equal(late.name, 'not-saved');
  assert.match((await late.follow('Continue')).text, /opens this account already/);
});

test('going back to the last page does not bring back an identity that was removed', async () => {
  const [user, second] = [await world.enrolled(), world.person(orcid)];
  const question = await tryToAdd(user, second);
  const links = (await agree(question)).dom.querySelectorAll('.organisation a');
  await (await user.browser.open(links[1].getAttribute('href'))).submit();
  await question.submit();
  assert.equal(await world.accountId(second), undefined);
});

test('a tab that one user left open adds nothing to the next user of the browser', async () => {
  const [first, next] = [await world.enrolled(), await world.enrolled()];
  const second = world.person(orcid);
  const question = await tryToAdd(first, second);
  const ask = { classes: [MFA], forced: true };
  const atHome = await first.browser.logIn(world.services.oidc, ask, { manual: true });
  const challenge = await atHome.submit({ username: next.person.username });
  assert.equal((await world.answer(challenge, next.app)).received.authnClass, MFA);

  await question.submit();
  assert.equal(await world.accountId(second), undefined);
});

test('a suspended account is not added, even if that comes while the last page is open', async () => {
  const [user, other] = [await world.enrolled(), await world.enrolled(oidc)];
  const question = await world.answer(await tryToAdd(user, other.person), other.app);
  await suspend(other.person);
  assert.equal((await question.submit()).name, 'not-saved');

  const refused = await tryToAdd(user, other.person);
  assert.match(refused.text, /has been suspended/);
  assert.ok(!(await areOne(user.person, other.person)));
  assert.ok((await world.answer(await stepUp(user.person), user.app)).received.subject);
});

test('a user who is suspended midway adds nothing, and removes nothing', async () => {
  const user = await withTwoHomes();
  const third = world.person(orcid);
  const link = user.account.dom.querySelectorAll('.organisation a')[1];
  const removal = await user.browser.open(link.getAttribute('href'));
  const question = await logInAs(await begin(user.browser), third);
  await suspend(user.person);
  await question.submit();
  await removal.submit();
  assert.equal(await world.accountId(third), undefined);
  assert.ok(await areOne(user.person, user.second));
});

test('a year later the added home still opens the account', async () => {
  const { person, second, app } = await withTwoHomes();
  const subjectOf = async (who) =>
    (await world.answer(await stepUp(who, world.services.saml), app)).received.subject;
  const before = await subjectOf(person);
  world.clock.advance(366 * DAY);
  assert.equal(await subjectOf(second), before);
});
