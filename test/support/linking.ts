import assert from 'node:assert/strict';
import { MFA } from '../../src/login/records/levels.ts';

/** Short-cuts through the pages that add an organisation to an account. */
export function linkingShortCuts(world) {
  /** From the choice of organisation, through the login there, to whatever Stile asks next. */
  async function logInAs(choice, person, options = {}) {
    assert.equal(choice.name, 'organisation', `stopped on ${choice}`);
    const atHome = await choice.submit({ home: person.home.key }, 0, { manual: true });
    assert.equal(atHome.name, 'home-login', `stopped on ${atHome}`);
    return atHome.submit({ username: person.username }, 0, { manual: true, ...options });
  }

  const begin = (browser) => browser.open('/account/organisations/new', { manual: true });
  const tryToAdd = async ({ browser }, person) => logInAs(await begin(browser), person);

  async function agree(page) {
    assert.equal(page.name, 'link-identity', `stopped on ${page}`);
    const account = await page.submit();
    assert.match(account.text, /An organisation was added/);
    return account;
  }

  /** Someone with a factor, and a second identity that its SMS code let in. */
  async function withTwoHomes(home = world.homes.oidc) {
    const user = await world.enrolled();
    const second = world.person(home);
    await world.setPhone(second);
    const account = await agree(await world.passGate(await tryToAdd(user, second)));
    return { ...user, second, account };
  }

  const stepUp = (person, service = world.services.oidc) =>
    world.browser(person).logIn(service, { classes: [MFA] });

  return { begin, logInAs, tryToAdd, agree, withTwoHomes, stepUp };
}
