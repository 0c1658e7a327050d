import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { startWorld } from '../support/world.ts';
import { startPeers } from './peers.ts';

const LEVEL_2 = 'https://caller.example/assurance/sfo-level2';

const peers = await startPeers();
after(peers.stop);
const { caller } = peers;

const secondFactorOnly = {
  subjects: ['urn:collab:person:caller.example:*'],
  user: '*',
  classes: { [LEVEL_2]: 'mfa' },
};
const world = await startWorld({
  homes: { saml: null, oidc: null },
  services: { saml: null, oidc: null },
  config: { services: [{ name: 'campus', saml: { metadata: caller.metadata }, secondFactorOnly }] },
});
after(() => world.close());
await peers.run('trust', '--sfo', `${world.baseUrl}/saml/sfo/metadata`);

async function afterPassword(username: string) {
  const form = await world.browser().open(caller.page);
  return form.submit({ username, password: `${username}-password` });
}

test('SimpleSAMLphp signs the request, and accepts the answers to an enrolment and a challenge', async () => {
  await world.cli('user', 'set-phone', 'alena', '+420601000001', '--idp', 'campus');
  const expected = {
    nameId: 'urn:collab:person:caller.example:alena',
    authnClass: LEVEL_2,
    attributes: [],
  };
  const { page, app } = await world.enrolApp(await afterPassword('alena'));
  assert.deepEqual(JSON.parse(page.html), expected);

  const answered = await world.answer(await afterPassword('alena'), app);
  assert.deepEqual(JSON.parse(answered.html), expected);

  const cancelled = await (await afterPassword('alena')).cancel();
  assert.equal(
    JSON.parse(cancelled.html).message,
    'Responder/AuthnFailed: Authentication cancelled by user',
  );
});

test('SimpleSAMLphp reads the refusal for someone who can have no factor', async () => {
  assert.equal(JSON.parse((await afterPassword('bob')).html).message, 'Responder/NoAuthnContext');
});
