import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { after, beforeEach, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({ app: false });
after(() => world.close());
beforeEach(() => world.reset());
world.routeTo(...(await Promise.all([world.serve(), world.serve()])));

const twenty = (use) => Promise.all(Array.from({ length: 20 }, (_, n) => use(n)));
const askForMfa = (browser) => browser.logIn(world.services.saml, { classes: [MFA] });

function assertOnePassed(pages, passed: (page) => boolean) {
  assert.equal(pages.filter(passed).length, 1, pages.map(({ name }) => name).join());
  assert.deepEqual(
    pages.filter(({ status }) => status >= 500),
    [],
  );
}

test('of 20 parallel uses of a TOTP code, one passes', async () => {
  const { person, app } = await world.enrolled();
  const challenges = await twenty(() => askForMfa(world.browser(person)));
  const code = app.code();
  const pages = await twenty((n) => challenges[n].submit({ code }));
  assertOnePassed(pages, ({ name }) => name !== 'challenge-totp');
  assertOnePassed(pages, (page) => page.name === 'received' && page.received.authnClass === MFA);
});

test('of 20 parallel uses of a recovery code, one passes', async () => {
  const { person, recoveryCodes } = await world.enrolled();
  const challenges = await twenty(async () =>
    (await askForMfa(world.browser(person))).follow('/recovery'),
  );
  const pages = await twenty((n) => challenges[n].submit({ code: recoveryCodes[0] }));
  assertOnePassed(pages, ({ name }) => name !== 'challenge-recovery');
});

test('of 20 parallel uses of an SMS code, one passes', async () => {
  const person = world.person(world.homes.saml);
  await world.setPhone(person);
  // The code is bound to a browser, so these are 20 tabs.
  const browser = world.browser(person);
  const first = await (await askForMfa(browser)).submit();
  const tabs = await twenty(() => askForMfa(browser));
  assert.deepEqual(new Set([first, ...tabs].map(({ name }) => name)), new Set(['sms-code']));

  const pages = await twenty((n) => tabs[n].submit({ code: world.smsCode() }));
  assertOnePassed(pages, ({ name }) => name === 'choose-factor');
});

test('of 20 parallel deliveries of an assertion, one passes', async () => {
  const browser = world.browser(world.person(world.homes.saml));
  const answer = await browser.logIn(world.services.saml, {}, { stopAt: '/saml/sp/acs' });
  const pages = await twenty(() => answer.proceed());
  assertOnePassed(pages, ({ name }) => name === 'received');
});

test('of 20 parallel uses of an authorization code, one passes', async () => {
  const service = world.services.oidc;
  const code_verifier = 'v'.repeat(43);
  const params = { code_challenge: createHash('sha256').update(code_verifier).digest('base64url') };
  const browser = world.browser(world.person(world.homes.saml));
  const { next } = await browser.logIn(service, { params }, { stopAt: service.redirectUri });

  const code = new URL(next.url).searchParams.get('code');
  const grant = { grant_type: 'authorization_code', redirect_uri: service.redirectUri };
  const answers = await twenty(() =>
    service.call('token_endpoint', { ...grant, code, code_verifier }),
  );
  assertOnePassed(answers, ({ body }) => body.error !== 'invalid_grant');
  assertOnePassed(answers, ({ body }) => 'id_token' in body);
});
