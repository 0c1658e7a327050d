import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { sql } from '../../src/platform/database.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({ path: '/stile' });
after(() => world.close());

test('the probes answer below baseUrl, for a proxy, and at the root, for a container', async () => {
  for (const base of [world.baseUrl, new URL(world.baseUrl).origin]) {
    for (const probe of ['/healthz', '/readyz']) {
      const response = await fetch(base + probe);
      assert.deepEqual([response.status, await response.json()], [200, { status: 'ok' }]);
      assert.equal(response.headers.get('cache-control'), 'no-store');
    }
  }
});

test('a database that answers but has lost its tables is not ready, and only the log says why', async () => {
  await world.database.run(sql`DROP TABLE sessions CASCADE`);
  const ready = await fetch(`${world.baseUrl}/readyz`);
  assert.equal(ready.status, 503);
  assert.doesNotMatch(await ready.text(), /sessions/);
  assert.match(world.logs.find(({ msg }) => msg === 'not ready').cause, /sessions/);
  assert.match(await world.app.metrics.registry.metrics(), /cause="unavailable".*} 1$/m);
  assert.equal((await fetch(`${world.baseUrl}/healthz`)).status, 200);
});
