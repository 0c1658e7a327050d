import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { valueOf } from '../../src/directory/ldap/placeholders.ts';
import { apiClient, TOKENS } from '../admin/client.ts';
import { startRegistry } from '../directory/registry.ts';
import { startWorld } from '../support/world.ts';

const DESK = 'urn:example:desk';
const registry = await startRegistry();
const world = await startWorld({
  config: {
    directory: { http: registry.http, cacheSeconds: 0 },
    admin: { tokens: TOKENS, staff: [{ entitlement: DESK, role: 'admin' }] },
  },
  homes: { oidc: null },
  services: { oidc: null },
});
after(() => Promise.all([world.close(), registry.close()]));

/** Finds people by the value that an LDAP filter would have for this placeholder. */
function entitle(placeholder: string, value: string) {
  registry.answer = (res, question) =>
    valueOf(placeholder, question) === value
      ? res.json({ attributes: { eduPersonEntitlement: [DESK] } })
      : res.sendStatus(404);
}
const codeFor = async (name: string) =>
  (await apiClient(world, 'agent')(`POST /users/${name}/activation-code?home=saml`)).json.code;

test('an agent cannot let anyone in as an admin who has never opened the console', async () => {
  const person = world.person(world.homes.saml);
  await world.browser(person).logIn(world.services.saml);
  const [{ kind, value }] = registry.asked.at(-1).identifiers;
  entitle(kind, value);
  assert.equal(await codeFor(value), 'staff');
});

test('nor as one who has never logged in, but as anyone else', async () => {
  const { scope } = world.homes.saml;
  entitle('eppn', `boss@${scope}`);
  assert.equal(await codeFor(`boss@${scope}`), 'staff');
  assert.match(await codeFor(`guest@${scope}`), /^[A-Z\d-]{10,}$/);
});
