import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { listenOnLoopback } from '../../src/demo/parties/listen.ts';
import { MFA } from '../../src/login/records/levels.ts';
import { eventually } from '../support/eventually.ts';
import { startTwilioFake } from '../support/twilio-fake.ts';
import { startWorld } from '../support/world.ts';

const twilio = await startTwilioFake();
let downloads = 0;
const metadataHost = await listenOnLoopback(() => (downloads += 1));
const world = await startWorld({
  app: false,
  config: { sms: twilio.settings },
  homes: { silent: { protocol: 'saml', saml: { metadata: `${metadataHost.url}/metadata` } } },
});
after(() => Promise.all([world.close(), metadataHost.close(), twilio.close()]));
const stile = await world.serve();
world.routeTo(stile);

const askForMfa = (person) => world.browser(person).logIn(world.services.saml, { classes: [MFA] });

/** More than Stile has database connections: a hang that held one would hold them all. */
const crowd = (act) => Promise.all(Array.from({ length: 12 }, (_, n) => act(n)));

async function assertOthersLogIn(hanging: Promise<unknown> = new Promise(() => undefined)) {
  const other = world.browser(world.person(world.homes.saml)).logIn(world.services.saml);
  const page = await Promise.race([other, hanging.then(() => assert.fail('the hang ended first'))]);
  assert.ok(page.received.subject);
}

test('a metadata host that hangs stops neither the start nor other logins', async () => {
  await eventually(() => assert.ok(downloads > 0));
  await assertOthersLogIn();
});

test('an OIDC home that hangs costs only its own logins', async () => {
  const home = world.homes.oidc;
  const logIn = (options?) =>
    world.browser(world.person(home)).logIn(world.services.saml, {}, options);
  const returning = await crowd(() => logIn({ stopAt: '/oidc/callback' }));

  home.behaviour.outage = 'hang';
  const hanging = crowd((n) => returning[n].proceed());
  await assertOthersLogIn(hanging);
  for (const page of await hanging) assert.equal(page.problem, 'home-unavailable');

  home.behaviour = {};
  assert.ok((await logIn()).received.subject);
});

test('an SMS service that hangs costs only the logins that wait for a code', async () => {
  const waiting = await crowd(async () => {
    const person = world.person(world.homes.saml);
    await world.setPhone(person);
    return askForMfa(person);
  });

  twilio.behaviour = 'hang';
  const hanging = crowd((n) => waiting[n].submit());
  await eventually(() => assert.equal(twilio.requests.length, waiting.length));
  await assertOthersLogIn(hanging);
  twilio.hangUp();
  const failed = await hanging;
  for (const page of failed) assert.ok(page.alert, String(page));

  twilio.reset();
  const sent = await waiting[0].submit();
  const [code] = twilio.requests[0].Body.match(/\b\d{6}\b/);
  assert.equal((await sent.submit({ code })).name, 'choose-factor');
});

test('a download that hangs does not hold up the stop', async () => {
  assert.equal(await stile.stop(), 0);
});
