import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { openCluster } from '../../src/platform/embedded-postgres/cluster.ts';
import { eventually } from '../support/eventually.ts';
import { scratchDirectory } from '../support/scratch.ts';
import { startWorld } from '../support/world.ts';

const postgres = await openCluster(join(scratchDirectory(), 'postgres'));
await postgres.start();
after(async () => {
  await world.close();
  if (await postgres.url()) await postgres.stop();
});
const database = { url: await postgres.url(), secret: 's'.repeat(32) };
const world = await startWorld({ app: false, database });

test('while Postgres is away users get a 503 page and no assertion; when it is back, so is Stile', async () => {
  const stile = await world.serve();
  world.routeTo(stile);
  const statusOf = async (path) => (await fetch(stile.url + path)).status;
  const { saml, oidc } = world.services;
  const { person, browser, app } = await world.enrolled();
  const challenge = await world.browser(person).logIn(oidc, { classes: [MFA] });
  const answer = await world.browser(person).logIn(saml, {}, { stopAt: '/saml/sp/acs' });
  world.reset();

  await postgres.stop();
  const code = app.code();
  const pages = await Promise.all([
    browser.logIn(saml, { classes: [MFA] }),
    browser.logIn(oidc, { classes: [MFA] }),
    world.browser(person).logIn(saml),
    browser.open('/account'),
    challenge.submit({ code }),
    answer.proceed(),
  ]);
  for (const page of pages)
    assert.deepEqual([page.status, page.problem], [503, 'unavailable'], String(page));
  assert.deepEqual([...saml.received, ...oidc.received], []);
  assert.deepEqual([await statusOf('/healthz'), await statusOf('/readyz')], [200, 503]);

  await postgres.start();
  await eventually(async () => assert.equal(await statusOf('/readyz'), 200));
  assert.equal((await challenge.submit({ code })).received.authnClass, MFA);
  assert.equal((await browser.logIn(saml, { classes: [MFA] })).received.authnClass, MFA);
  assert.ok((await answer.proceed()).received.subject);
  assert.equal(await stile.stop(), 0);
});
