import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { decodeProtectedHeader } from 'jose';
import { dropKey, publishKey, switchKey } from '../../../src/platform/keys/rollover.ts';
import { createSealer } from '../../../src/platform/keys/sealer.ts';
import { credentials } from '../../support/credentials.ts';
import { eventually } from '../../support/eventually.ts';
import { startWorld } from '../../support/world.ts';
import { OFFLINE, refresh } from './code-flow.ts';

const world = await startWorld({ homes: { saml: null }, services: { saml: null } });
after(() => world.close());

const service = world.services.oidc;
const { transaction } = world.database;
const kidOf = ({ id_token }) => decodeProtectedHeader(id_token).kid;

async function untilPublished(kids) {
  const { jwks_uri } = await service.discovery();
  await eventually(async () => {
    const { keys } = await (await fetch(jwks_uri)).json();
    assert.deepEqual(
      keys.map(({ kid }) => kid),
      kids,
    );
  });
}

test('the key set and every signature follow a rollover while Stile runs', async () => {
  const browser = world.browser(world.person(world.homes.oidc));
  const { received } = await browser.logIn(service, OFFLINE);
  const old = kidOf(received.tokens);
  const signers = async () => [
    kidOf((await refresh(service, received.tokens)).body),
    kidOf((await browser.logIn(service, { responseType: 'id_token' })).received.tokens),
  ];

  const key = { id: 'new', ...(await credentials('the next key')) };
  const sealer = createSealer(world.env.STILE_SECRET);
  await transaction((queries) => publishKey(queries, sealer, 'oidc-signing', key, world.clock()));
  await untilPublished([old, 'new']);
  assert.deepEqual(await signers(), [old, old]);

  await transaction((queries) => switchKey(queries, 'oidc-signing', world.clock()));
  await untilPublished(['new', old]);
  assert.deepEqual(await signers(), ['new', 'new']);
  const hinted = { idTokenHint: received.tokens.id_token };
  assert.equal((await browser.logIn(service, hinted)).received.subject, received.subject);

  await transaction((queries) => dropKey(queries, 'oidc-signing', 'former'));
  await untilPublished(['new']);
  assert.equal((await browser.send(await service.logoutRequest(received))).problem, 'bad-logout');
});
