import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { after, mock, test } from 'node:test';
import { PPT } from '../../src/login/records/levels.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({
  homes: { oidc: null },
  services: { oidc: null, saml: { standIn: { signsRequests: true, encrypted: true } } },
});
after(() => world.close());
const [home, service] = [world.homes.saml, world.services.saml];

// Stile would load it only when its metadata is first asked for.
await import('samlify');

// Every copy that is loaded: the stand-ins' own, and those inside samlify and xml-crypto.
const parsers = Object.entries(createRequire(import.meta.url).cache)
  .filter(([path]) => /xmldom.lib.dom-parser\.js$/.test(path))
  .map(([, { exports }]) => mock.method(exports.DOMParser.prototype, 'parseFromString').mock);

async function parsedByXmldom(work) {
  for (const parser of parsers) parser.resetCalls();
  await work();
  return parsers.flatMap(({ calls }) => calls.map((call) => call.arguments[0]));
}

/** Has Stile alone take the step, and returns the one that leads away from it. */
async function withoutXmldom(browser, step) {
  let page;
  const stopAt = ({ url }) => !url.startsWith(`${world.baseUrl}/`);
  const parsed = await parsedByXmldom(async () => (page = await browser.send(step, { stopAt })));
  assert.deepEqual(parsed, []);
  assert.equal(page.problem, undefined);
  return page.next;
}

test("xmldom sees no party's metadata, but only what samlify writes of Stile", async () => {
  assert.deepEqual(await parsedByXmldom(() => world.restart()), []);
  const parsed = await parsedByXmldom(() => fetch(`${world.baseUrl}/saml/sp/metadata`));
  assert.ok(parsed.length > 0, 'the test does not watch the xmldom that samlify uses');
});

for (const [binding, sign] of [
  ['redirect', 'assertion'],
  ['post', 'both'],
]) {
  test(`xmldom sees nothing of a signed, encrypted login and logout by ${binding}`, async () => {
    home.behaviour = { sign, encrypt: 'aes256-gcm' };
    const browser = world.browser(world.person(home));
    const toHome = await withoutXmldom(browser, await service.request({ binding }));
    const { next: answer } = await browser.send(toHome, { stopAt: '/saml/sp/acs' });
    const { received } = await browser.send(await withoutXmldom(browser, answer));
    assert.equal(received.authnClass, PPT);
    await withoutXmldom(browser, await service.logoutRequest(received, { binding, signed: true }));
  });
}
