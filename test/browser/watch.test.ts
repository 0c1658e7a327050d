// The other tests rest on the watch, so each thing that it looks for is caused once.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { eventually } from '../support/eventually.ts';
import { startWorld } from '../support/world.ts';
import { complaints, newTab } from './chromium.ts';

const world = await startWorld();
after(() => world.close());

async function expectComplaint(pattern: RegExp) {
  await eventually(() => assert.match(complaints.join('\n'), pattern));
  complaints.splice(0);
}

test("Stile's pages run no inline script, and the attempt is noticed", async () => {
  const tab = await newTab();
  await tab.goto(`${world.baseUrl}/nowhere`);
  await tab.evaluate(() => {
    const textContent = 'document.title = "ran"';
    document.body.append(Object.assign(document.createElement('script'), { textContent }));
  });
  await expectComplaint(/Content Security Policy/);
  assert.notEqual(await tab.title(), 'ran');
});

test('a request to another origin is noticed', async () => {
  const tab = await newTab();
  await tab.goto(world.services.oidc.postLogoutUri);
  const elsewhere = `${world.homes.oidc.id}/.well-known/openid-configuration`;
  await tab.evaluate(async (url) => void (await fetch(url, { mode: 'no-cors' })), elsewhere);
  await expectComplaint(/another origin/);
});

test('an uncaught error is noticed', async () => {
  const tab = await newTab();
  await tab.goto(`${world.baseUrl}/nowhere`);
  await tab.evaluate(() => reportError(new Error('a slip')));
  await expectComplaint(/uncaught: a slip/);
});
