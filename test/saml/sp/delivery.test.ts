import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { MFA, PPT } from '../../../src/login/records/levels.ts';
import { startWorld } from '../../support/world.ts';
import { ASSERTION, fromBase64, replacing, setting, toBase64 } from '../edits.ts';
import { assertAnswerRefused, assertProblem, hasSession, logInWith } from '../outcomes.ts';

const world = await startWorld({
  homes: { other: { protocol: 'saml' } },
  services: { oidc: null },
});
after(() => world.close());
beforeEach(() => world.reset());
const { saml: home, other } = world.homes;
const service = world.services.saml;

/** A browser that holds an answer from home, and has not delivered it. */
async function holdingAnswer(stopAt = '/saml/sp/acs') {
  const browser = world.browser(world.person(home));
  const { next: step } = await browser.logIn(service, {}, { stopAt });
  return { browser, step };
}

const edited = (step, edit) => ({
  ...step,
  fields: { SAMLResponse: toBase64(edit(fromBase64(step.fields.SAMLResponse))) },
});
const requestIdIn = (xml) => /\b(?:InResponseTo)="([^"]+)"/.exec(xml)[1];

test('an answer that is replayed after its login issues nothing', async () => {
  const { browser, step } = await holdingAnswer();
  await browser.send(step);
  const thief = world.browser();
  assertProblem(world, await browser.send(step), 'login-gone', /not pending/);
  assertProblem(world, await thief.send(step), 'login-gone', /not pending/);
  assert.equal(service.received.length, 1);
  assert.equal(await hasSession(world, thief), false);
});

test('an answer that is replayed before its login ends is refused', async () => {
  const { browser, step } = await holdingAnswer();
  const held = await browser.send(step, { stopAt: '/acs/continue' });
  assertProblem(world, await world.browser().send(step), 'bad-answer', /seen before/);
  assert.equal((await held.proceed()).received.authnClass, PPT);
});

test('of 20 parallel deliveries of one answer exactly one passes', async () => {
  const { browser, step } = await holdingAnswer();
  const pages = await Promise.all(
    Array.from({ length: 20 }, () => browser.send(step, { stopAt: '/acs/continue' })),
  );
  assert.equal(pages.filter(({ next }) => next).length, 1);
});

test("an old assertion is refused in a Response to the thief's own request", async () => {
  const { step } = await holdingAnswer();
  const [stolen] = ASSERTION.exec(fromBase64(step.fields.SAMLResponse));
  await assertAnswerRefused(
    world,
    { afterSigning: replacing(ASSERTION, () => stolen) },
    /answers another request/,
  );
});

test('an answer delivered by another browser logs in neither', async () => {
  const { browser, step } = await holdingAnswer();
  const victim = world.browser();
  assertProblem(world, await victim.send(step), 'other-browser', /browser/);
  assert.equal(await hasSession(world, victim), false);
  assert.equal(await hasSession(world, browser), false);
});

test('the browser that began a login cannot collect what another delivered', async () => {
  const { browser, step } = await holdingAnswer();
  await world.browser().send(step, { stopAt: '/acs/continue' });
  const requestId = requestIdIn(fromBase64(step.fields.SAMLResponse));
  for (const query of ['', `?ticket=${requestId}`, `?ticket=${requestId.slice(1)}`]) {
    assertProblem(
      world,
      await browser.open(`/saml/sp/acs/continue${query}`),
      'login-gone',
      /ticket/,
    );
  }
  assert.equal(await hasSession(world, browser), false);
});

test('an answer from another trusted home than the one that was asked is refused', async () => {
  const signing = { credentials: other.credentials };
  const asItself = replacing(new RegExp(home.id, 'g'), other.id);
  await assertAnswerRefused(world, { signing, beforeSigning: asItself }, /the issuer is/);
  await assertAnswerRefused(world, { signing }, /not made by a key/);
});

test('a SAML answer to a request that went to an OIDC home is refused', async () => {
  const { step } = await holdingAnswer();
  const browser = world.browser(world.person(world.homes.oidc));
  await browser.logIn(service, {}, { stopAt: '/oidc/callback' });
  const { state } = world.homes.oidc.requests[0].raw;
  const page = await browser.send(edited(step, setting('Response', 'InResponseTo', state)));
  assertProblem(world, page, 'bad-answer', /did not go to a SAML home/);
});

test('an error delivered by another browser does not end the login', async () => {
  const { browser, step } = await holdingAnswer();
  const error = edited(step, replacing('status:Success', 'status:Responder'));
  assert.equal((await world.browser().send(error)).problem, 'other-browser');
  assert.equal((await browser.send(step)).received.authnClass, PPT);
});

test('an error that holds a signed assertion is only an error', async () => {
  const { browser, page } = await logInWith(world, {
    afterSigning: replacing('status:Success', 'status:Responder'),
  });
  assert.equal(page.received.error, 'AuthnFailed');
  assert.equal(await hasSession(world, browser), false);
});

for (const [said, afterSigning] of [
  ['NoAuthnContext', undefined],
  ['RequestUnsupported', replacing('NoAuthnContext', 'RequestUnsupported')],
  [
    'a bare Responder',
    replacing(/<samlp:StatusCode Value="[^"]*NoAuthnContext"(\/>|><\/samlp:StatusCode>)/, ''),
  ],
]) {
  test(`a home that refuses the classes with ${said} is asked again without them`, async () => {
    const edit = (xml) =>
      afterSigning && xml.includes('NoAuthnContext') ? afterSigning(xml) : xml;
    const { page } = await logInWith(world, { kind: 'strict', afterSigning: edit }, undefined, {
      classes: [MFA],
    });
    assert.deepEqual(
      home.requests.map(({ classes }) => classes),
      [[MFA, PPT], []],
    );
    assert.equal(page.name, 'mfa-impossible');
  });
}

test('a home that refuses every request is asked twice, and no more', async () => {
  const { page } = await logInWith(world, { error: 'NoAuthnContext' }, undefined, {
    classes: [MFA],
  });
  assert.equal(home.requests.length, 2);
  assert.equal(page.received.error, 'AuthnFailed');
});

test('a failed login at home is not tried again', async () => {
  const { page } = await logInWith(world, { error: 'AuthnFailed' }, undefined, { classes: [MFA] });
  assert.equal(home.requests.length, 1);
  assert.equal(page.received.error, 'AuthnFailed');
});

test('the consumer, opened from the history, gives a helpful page', async () => {
  assertProblem(
    world,
    await world.browser().open('/saml/sp/acs'),
    'login-gone',
    /without an answer/,
  );
});
