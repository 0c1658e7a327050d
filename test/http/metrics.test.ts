import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, beforeEach, test } from 'node:test';
import { reloader } from '../../src/cli/serve/reload.ts';
import { MFA } from '../../src/login/records/levels.ts';
import { capturedLog } from '../support/log.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({ path: '/stile' });
after(() => world.close());
beforeEach(() => world.restart());

const { saml, oidc } = world.services;
const scrape = () => world.app.metrics.registry.metrics();

/** The values of a metric, by the values of its labels. */
async function series(name: string) {
  const lines = (await scrape()).matchAll(new RegExp(`^${name}\\{(.*)\\} (.*)$`, 'gm'));
  const plain = (labels: string) =>
    labels
      .replace(/\w+="|"/g, '')
      .replaceAll(',', ' ')
      .trim();
  return Object.fromEntries([...lines].map(([, labels, value]) => [plain(labels), Number(value)]));
}

test('logins are counted by protocol, outcome, service and home', async () => {
  const browser = world.browser(world.person(world.homes.saml));
  for (const service of [saml, saml, oidc]) await browser.logIn(service);
  await world.browser().logIn(oidc, { passive: true });
  assert.deepEqual(await series('stile_logins_total'), {
    'saml answer saml saml': 2,
    'oidc answer oidc saml': 1,
    'oidc refusal oidc': 1,
  });
});

test('step-ups are counted by factor and outcome, and text messages by outcome', async () => {
  const { person, app } = await world.enrolled();
  const challenge = await world.browser(person).logIn(saml, { classes: [MFA] });
  await world.answer(await challenge.submit({ code: app.wrongCode() }), app);
  assert.deepEqual(await series('stile_step_ups_total'), {
    'sms-code passed': 1,
    'new-totp passed': 1,
    'totp wrong-code': 1,
    'totp passed': 1,
  });
  assert.deepEqual(await series('stile_sms_total'), { sent: 1 });
});

test('refusals to services and error pages are counted by their cause', async () => {
  await (await world.browser().logIn(saml)).cancel();
  await world.browser().logIn(oidc, { passive: true });
  await world.browser().post('/saml/sp/acs', { SAMLResponse: 'junk' });
  await world.browser().open('/oidc/authorize?client_id=nobody');
  assert.deepEqual(await series('stile_refusals_total'), {
    'cancelled saml': 1,
    'needs-interaction oidc': 1,
    'bad-answer': 1,
    'unknown-service': 1,
  });
});

test('requests are timed by a few routes, to which no address can add', async () => {
  const paths = ['/saml/idp/metadata', '/saml/idp/one', '/oidc/callback/two', '/three', '/four'];
  for (const path of paths) await world.browser().open(path);
  assert.deepEqual(await series('stile_request_seconds_count'), {
    'saml/idp': 2,
    'oidc/callback': 1,
    other: 2,
  });
});

test('the days left are shown for every key and every source of metadata', async () => {
  const measured = async (name) => Object.keys(await series(name)).sort();
  assert.deepEqual(await measured('stile_key_days_left'), [
    'oidc-signing',
    'saml-encryption',
    'saml-signing',
  ]);
  assert.deepEqual(await measured('stile_metadata_days_left'), [
    'identityProviders.saml',
    'services.saml',
  ]);
});

test('the docs list the metrics that there are', async () => {
  // As `stile serve` does, which adds the metrics of reloads.
  reloader(world.app, assert.fail, capturedLog().log);
  const docs = ['operations.md', 'federations.md']
    .map((page) => readFileSync(new URL(`../../docs/${page}`, import.meta.url), 'utf8'))
    .join('');
  assert.deepEqual(
    new Set(docs.match(/(?<=`)stile_\w+/g)),
    new Set((await scrape()).match(/(?<=^# TYPE )\w+/gm)),
  );
});

test('without a listener of their own, metrics are not served', async () => {
  const stile = await world.serve();
  for (const path of ['/metrics', '/stile/metrics']) {
    assert.equal((await fetch(stile.url + path)).status, 404);
  }
  assert.equal(stile.output().match(/"listen":/g).length, 1);
});
