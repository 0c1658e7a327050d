import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { after, describe, test } from 'node:test';
import { MFA, PPT } from '../../../src/login/records/levels.ts';
import { startWorld } from '../../support/world.ts';
import { startProgram } from './program.ts';
import { configOfRecipe } from './recipe.ts';

const world = await startWorld({ homes: { saml: null, oidc: null }, services: { saml: null } });
after(() => world.close());
const home = await startProgram('pysaml2_home.py', { STILE: world.baseUrl });
after(home.stop);
await world.restart(configOfRecipe('pysaml2-home', home.url));

/** `changes` are arguments of pysaml2's create_authn_response. */
async function logIn(authnClass: string, changes = {}) {
  const userid = randomUUID();
  const identity = {
    eduPersonPrincipalName: [`${userid}@example.edu`],
    displayName: ['Žofie Černá'],
    'urn:oid:0.9.2342.19200300.100.1.41': ['+44 7700 900104'],
  };
  const login = { userid, identity, authn: { class_ref: authnClass }, ...changes };
  const form = await world.browser().logIn(world.services.oidc, { classes: [MFA] });
  world.reset();
  return form.submit({ login: JSON.stringify(login) });
}

const logged = () => JSON.stringify(world.logs);

describe('pysaml2 as a home', () => {
  test('sends the number that a user enrols by', async () => {
    const { page } = await world.enrolApp(await logIn(PPT));
    assert.equal(world.sms().at(-1).to, '+447700900104');
    assert.equal(page.received.authnClass, MFA);
    assert.match(JSON.stringify(page.received), /Žofie Černá/);
  });

  test('is believed when it did MFA', async () => {
    assert.equal((await logIn(MFA)).received.authnClass, MFA);
  });

  test('may send another identifier than the required one', async () => {
    const identity = { 'subject-id': ['z1004@example.edu'] };
    assert.equal((await logIn(MFA, { identity })).received.authnClass, MFA);
  });

  test('is refused when it signs with SHA-1, and the log says so', async () => {
    const page = await logIn(MFA, { sign_alg: 'http://www.w3.org/2000/09/xmldsig#rsa-sha1' });
    assert.equal(page.problem, 'bad-answer');
    assert.match(logged(), /sha-?1/i);
  });

  test('is refused when it encrypts, which it does with 3DES, and the log says so', async () => {
    const page = await logIn(MFA, { encrypt_assertion: true });
    assert.equal(page.problem, 'bad-answer');
    assert.match(logged(), /tripledes|3DES/);
  });
});
