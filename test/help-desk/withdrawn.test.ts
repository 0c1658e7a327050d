import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { apiClient, TOKENS } from '../admin/client.ts';
import { NOTED, userOf } from '../admin/console/staff.ts';
import { startReloading } from '../reload/reloading.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({ app: false, homes: { oidc: null }, services: { oidc: null } });
const stile = await startReloading(world.configFile, { env: world.env });
world.routeTo(stile);
after(() => stile.stop().then(world.close));

test('SIGHUP takes a member of staff and a token out at their next request', async () => {
  const { person, browser } = await world.enrolled();
  const staff = [{ user: await userOf(world, person), role: 'agent' }];
  const api = async () => (await apiClient(world, 'agent')('GET /stock')).status;
  await stile.reloadWith({ admin: { staff, tokens: TOKENS } });
  const form = await browser.open('/admin/newcomer');
  assert.deepEqual([form.name, await api()], ['admin-confirm', 200]);

  await stile.reloadWith({ admin: { tokens: TOKENS.filter(({ name }) => name !== 'agent') } });
  const sent = await form.submit({ ...NOTED, home: 'saml', user: 'ada@home.example' }, 1);
  assert.deepEqual([sent.problem, await api()], ['not-staff', 401]);
});
