import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { setImmediate as turn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { loadConfig } from '../../src/config/load.ts';
import { startWorld } from '../support/world.ts';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

const RELOADS = 12;
/** The one in force, and any that an idle connection still points to. */
const MAY_STAY = 4;

const world = await startWorld({ homes: { saml: null }, services: { saml: null } });
after(() => world.close());

async function reloadAndLogIn(round: number) {
  const config = loadConfig(world.configFile, {});
  config.services[0].displayName = { en: `Round ${round}` };
  await world.app.reload(config);
  const page = await world.browser(world.person(world.homes.oidc)).logIn(world.services.oidc);
  assert.ok(page.received.authnClass);
  return new WeakRef(config.services[0].displayName);
}

test('the parts of a replaced configuration are freed', async () => {
  const used = [];
  for (let round = 0; round < RELOADS; round++) {
    used.push(await reloadAndLogIn(round));
  }
  await turn();
  collectGarbage();
  const held = used.flatMap((name) => name.deref()?.en ?? []);
  assert.ok(held.includes(`Round ${RELOADS - 1}`));
  assert.ok(held.length <= MAY_STAY, held.join(', '));
});
