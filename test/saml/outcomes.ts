import assert from 'node:assert/strict';

/** A problem page of this kind, whose reference leads to a log line with the cause. */
export function assertProblem(world, page, kind: string, cause: RegExp) {
  assert.equal(page.problem, kind, `the browser is on ${page}`);
  assert.ok(page.status >= 400 && page.status !== 500, `the status is ${page.status}`);
  const line = world.logs.find(({ reference, cause }) => reference === page.reference && cause);
  assert.match(line?.cause ?? 'nothing was logged', cause);
}

/** Stops before home, so that a session there cannot pass for one at Stile. */
export async function hasSession(world, browser) {
  const { next } = await browser.logIn(
    world.services.saml,
    { passive: true },
    {
      stopAt: (step) =>
        Object.values(world.homes).some(({ url }) => step.url.startsWith(`${url}/`)),
    },
  );
  return !next && world.services.saml.received.at(-1).subject !== undefined;
}

/** Logs a person in at a SAML home that behaves in this way. */
export async function logInWith(
  world,
  behaviour: object,
  person = world.person(world.homes.saml),
  ask = {},
) {
  person.home.behaviour = behaviour;
  const browser = world.browser(person);
  return { browser, page: await browser.logIn(world.services.saml, ask) };
}

export async function assertAnswerRefused(
  world,
  behaviour: object,
  cause: RegExp,
  kind = 'bad-answer',
) {
  const person = world.person(world.homes.saml);
  const { browser, page } = await logInWith(world, behaviour, person);
  assertProblem(world, page, kind, cause);
  assert.equal(await world.accountId(person), undefined);
  assert.equal(await hasSession(world, browser), false);
  return page;
}
