import assert from 'node:assert/strict';
import { after, describe, test } from 'node:test';
import { listenOnLoopback } from '../../src/demo/parties/listen.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld();
after(() => world.close());

/** Services and homes post to these from their own sites. */
const PROTOCOL_ENDPOINTS = [
  '/oidc/authorize',
  '/oidc/logout',
  '/saml/idp/slo',
  '/saml/idp/sso',
  '/saml/sp/acs',
];

/** A reload may replace it, so the app shows it only to the requests that it handles. */
async function runningRouter() {
  let router;
  const probe = await listenOnLoopback((req, res) => {
    world.app.handler(req, res);
    router = req.app.router;
  });
  await fetch(`${probe.url}/healthz`).finally(() => probe.close());
  return router;
}

/** Read from the running router, so that a new form is held to these tests without being named. */
function postRoutes(router): string[] {
  return router.stack.flatMap(({ route, handle }) => {
    if (route) return route.methods.post ? route.path : [];
    return handle.stack ? postRoutes(handle) : [];
  });
}

async function visitor() {
  const browser = world.browser();
  const { csrf } = (await browser.logIn(world.services.saml)).form('/cancel').fields;
  return { browser, csrf };
}

const routes = postRoutes(await runningRouter());
const [ada, stranger] = [await visitor(), await visitor()];

test('the search for routes finds the protocols, the step-up and the account page', () => {
  for (const path of [...PROTOCOL_ENDPOINTS, '/step-up/:login/totp', '/account/phone']) {
    assert.ok(routes.includes(path), path);
  }
});

for (const path of routes.filter((path) => !PROTOCOL_ENDPOINTS.includes(path))) {
  const url = world.baseUrl + path.replaceAll(/:\w+/g, 'any');
  const post = (fields, { from = url, browser = ada.browser } = {}) =>
    browser.send({ method: 'POST', url, from, fields });

  describe(`a form posted to ${path}`, () => {
    test('needs the token of its own browser', async () => {
      const cookieless = { browser: world.browser() };
      assert.equal((await post({})).problem, 'stale-form');
      assert.equal((await post({ csrf: stranger.csrf })).problem, 'stale-form');
      assert.equal((await post({ csrf: ada.csrf }, cookieless)).problem, 'stale-form');
      assert.notEqual((await post({ csrf: ada.csrf })).problem, 'stale-form');
    });

    test('is refused from a sibling origin, which could have planted the cookie', async () => {
      const page = await post({ csrf: ada.csrf }, { from: 'http://localhost:1/' });
      assert.equal(page.problem, 'stale-form');
    });

    test('is refused past 64 KB, by the name of the limit', async () => {
      const page = await post({ csrf: ada.csrf, code: 'x'.repeat(64 * 1024) });
      assert.equal(page.problem, 'too-large');
      assert.match(page.text, /64 KB/);
    });
  });
}
