import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, describe, test } from 'node:test';
import express from 'express';
import { listenOnLoopback } from '../../../src/demo/parties/listen.ts';
import { MFA } from '../../../src/login/records/levels.ts';
import { complaints } from '../../browser/chromium.ts';
import { newcomer } from '../../browser/visitor.ts';
import { startWorld } from '../../support/world.ts';
import { configOfRecipe } from './recipe.ts';

const MODULES = join(import.meta.dirname, '../../../node_modules');

const world = await startWorld({ homes: { oidc: null }, services: { saml: null, oidc: null } });
after(() => world.close());
const server = await listenOnLoopback(
  express()
    .use(express.static(join(MODULES, 'oidc-client-ts/dist/browser')))
    .use('/programs', express.static(join(import.meta.dirname, 'programs')))
    .use((_req, res) =>
      res.send(`<!doctype html><body><script>const STILE = '${world.baseUrl}'</script>
        <script src="/oidc-client-ts.js"></script><script src="/programs/oidc-client-ts.js"></script>`),
    ),
);
after(() => server.close());
const url = `http://127.0.0.1:${server.port}`;
await world.restart(configOfRecipe('oidc-client-ts', url));

/** A test with a new user. Unlike Stile's own pages, this one may call another origin: Stile. */
function visit(title: string, steps) {
  test(title, async () => {
    await steps(await newcomer(world));
    const expected = `request to another origin: ${world.baseUrl}/oidc/`;
    const others = complaints.splice(0).filter((complaint) => !complaint.startsWith(expected));
    assert.deepEqual(others, []);
  });
}

const shownTo = async ({ tab }) => JSON.parse(await tab.locator('output').innerText());

async function logIn(user) {
  await user.tab.goto(`${url}/login`);
  await user.logInAtHome('send-sms');
  await user.passGate();
  await user.enrolApp('recovery-codes');
  await user.tab.locator('main form button').first().click();
  return shownTo(user);
}

async function logOut({ tab, arriveAt }, settings: object) {
  await Promise.all([
    tab.waitForURL(`${url}/`),
    tab.evaluate((changes) => void usersWith(changes).signoutRedirect(), settings),
  ]);
  // Home still has its session, but Stile's has ended.
  await tab.goto(`${url}/login`);
  await arriveAt('challenge-totp');
}

describe('oidc-client-ts in Chromium', () => {
  visit('asks for MFA, sees it, keeps it through a renewal, and logs out', async (user) => {
    const { acr, sub, email, auth_time } = await logIn(user);
    assert.deepEqual([acr, email], [MFA, user.person.identifier]);

    const renewed = await user.tab.evaluate(
      async () => (await usersWith({ loadUserInfo: true }).signinSilent()).profile,
    );
    assert.deepEqual([renewed.acr, renewed.sub, renewed.auth_time], [MFA, sub, auth_time]);
    await logOut(user, {});
  });

  visit('understands the refusal when the user cancels', async (user) => {
    await user.tab.goto(`${url}/login`);
    await user.logInAtHome('send-sms');
    await user.press('Cancel');
    assert.deepEqual(await shownTo(user), { error: 'access_denied' });
  });

  visit('turns away a login without MFA', async (user) => {
    await user.tab.goto(url);
    await user.tab.evaluate(() => void usersWith({ acr_values: undefined }).signinRedirect());
    await user.arriveAt('home-login');
    await user.enter('username', user.person.username);
    assert.deepEqual(await shownTo(user), { error: 'MFA is required' });
  });

  visit('logs out with revokeTokensOnSignout', async (user) => {
    await logIn(user);
    await logOut(user, { revokeTokensOnSignout: true });
  });

  visit('gets an error from a silent login in a frame, and need not time out', async ({ tab }) => {
    await tab.goto(url);
    const error = await tab.evaluate(() =>
      usersWith({})
        .signinSilent()
        .catch(({ error, message }) => error ?? message),
    );
    assert.equal(error, 'login_required');
  });
});
