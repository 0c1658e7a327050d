import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { DAY } from '../../src/platform/clock.ts';
import { inDays, writeAggregate } from '../support/aggregate.ts';
import { startWorld } from '../support/world.ts';

const unlisted = { protocol: 'saml', standIn: { listed: false } };
const world = await startWorld({
  homes: { member: unlisted },
  services: { admitted: unlisted, outsider: unlisted },
});
after(() => world.close());
const { member } = world.homes;
const { admitted, outsider } = world.services;

async function join(terms = {}) {
  const entities = [member, admitted, outsider].map(({ metadata }) => metadata);
  const aggregate = await writeAggregate(entities, { validUntil: inDays(1) });
  await world.restart({
    federations: [{ ...aggregate, services: { entityIds: [admitted.id] }, ...terms }],
  });
}

test('a person steps up through an IdP, at a service, both known only from an aggregate', async () => {
  await join();
  const person = world.person(member);
  await world.setPhone(person);
  const gate = await world.browser(person).logIn(admitted, { classes: [MFA] });
  const { authnClass, attributes } = (await world.enrolApp(gate)).page.received;
  assert.equal(authnClass, MFA);
  assert.match(attributes['subject-id'][0], /^\w+@stile\.example$/);
  assert.equal(attributes.mail ?? attributes.displayName, undefined);
});

test('a service of the federation that was not let in is unknown', async () => {
  await join();
  const page = await world.browser(world.person(member)).logIn(outsider);
  assert.equal(page.problem, 'unknown-service');
});

test('a member’s MFA is accepted, unless an override distrusts it', async () => {
  member.behaviour = { kind: 'mfa' };
  const logIn = () => world.browser(world.person(member)).logIn(admitted, { classes: [MFA] });
  await join();
  assert.equal((await logIn()).received.authnClass, MFA);
  await join({ overrides: [{ entityId: member.id, mfa: { trust: false } }] });
  assert.equal((await logIn()).name, 'mfa-impossible');
});

test('once the aggregate has expired, its service is unknown and configured ones still work', async () => {
  await join();
  world.clock.advance(DAY);
  const browser = world.browser(world.person(world.homes.saml));
  assert.equal((await browser.logIn(admitted)).problem, 'unknown-service');
  assert.ok((await browser.logIn(world.services.saml)).received.subject);
});
