import assert from 'node:assert/strict';
import { after } from 'node:test';
import { placeOf } from '../../src/admin/api/route.ts';
import { ROUTES } from '../../src/admin/api/routes/routes.ts';
import { startWorld } from '../support/world.ts';
import { apiClient, TOKENS } from './client.ts';
import { STAFF_ID, testRoles } from './role-table.ts';

const staff = [{ user: `${STAFF_ID}@stile.example`, role: 'auditor' }];
const world = await startWorld({ config: { admin: { staff, tokens: TOKENS } } });
after(() => world.close());

testRoles(world, {
  routes: ROUTES,
  async send(route, who, inputs) {
    const required = Object.entries(inputs).filter(
      ([name]) => route.input[name]?.safeParse(undefined).success === false,
    );
    const at = (place) =>
      Object.fromEntries(required.filter(([name]) => placeOf(route, name) === place));
    const path = route.path.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(inputs[name]));
    const request = `${route.method.toUpperCase()} ${path}?${new URLSearchParams(at('query'))}`;
    const answer = await apiClient(world, who)(
      request,
      route.method === 'get' ? undefined : at('body'),
    );
    if (answer.status === 200) assert.ifError(route.answer.safeParse(answer.json).error);
    return answer;
  },
});
