import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { softwarePasskey } from '../support/passkey.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld();
after(() => world.close());

const stepUp = (person) => world.browser(person).logIn(world.services.oidc, { classes: [MFA] });

/** As a real one does, it keeps one passkey for each user handle, and names that in its answers. */
function authenticator() {
  const byHandle = new Map();
  return {
    create(options, origin) {
      byHandle.set(options.user.id, softwarePasskey());
      return byHandle.get(options.user.id).create(options, origin);
    },
    get(options, origin) {
      const allowed = options.allowCredentials.map(({ id }) => id);
      const held = [...byHandle].find(([, { id }]) => allowed.includes(id));
      assert.ok(held, 'the stored passkey was overwritten');
      const [userHandle, passkey] = held;
      const answer = passkey.get(options, origin);
      return { ...answer, response: { ...answer.response, userHandle } };
    },
  };
}

async function enrolmentPage() {
  const person = world.person(world.homes.saml);
  await world.setPhone(person);
  const choice = await world.passGate(await stepUp(person));
  return { person, page: await choice.submit({}, '/passkey/new') };
}

for (const first of [0, 1]) {
  test(`of two tabs of one enrolment, tab ${first + 1} stores a passkey that the other leaves alone`, async () => {
    const { person, page } = await enrolmentPage();
    const tabs = [page, await page.reload()];
    const device = authenticator();
    assert.equal((await world.enrolPasskey(tabs[first], device)).page.received.authnClass, MFA);
    assert.match((await world.enrolPasskey(tabs[1 - first], device)).page.text, /not saved/);
    assert.equal((await world.answer(await stepUp(person), device)).received.authnClass, MFA);
  });
}

test("a registration needs this login's nonce, with nothing after it but a user handle", async () => {
  const [{ page }, other] = [await enrolmentPage(), await enrolmentPage()];
  const challengeOn = ({ dom }) =>
    JSON.parse(dom.querySelector('[data-passkey-options]').getAttribute('data-passkey-options'))
      .challenge;
  const own = challengeOn(page);
  for (const challenge of [challengeOn(other.page), '', own.slice(0, 20), `${own}AAAA`]) {
    const create = (options, origin) => softwarePasskey().create({ ...options, challenge }, origin);
    assert.match((await world.enrolPasskey(page, { create })).page.alert, /not be accepted/);
  }
  assert.equal((await world.enrolPasskey(page)).page.received.authnClass, MFA);
});
