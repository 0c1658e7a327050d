// Every role against every operation. Each face of the help desk runs it over its own routes.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { OPERATIONS } from '../../src/help-desk/actor.ts';
import { sql } from '../../src/platform/database.ts';
import { targetFor } from './target.ts';

/** The world's `admin.staff` must have this user. */
export const STAFF_ID = '5'.repeat(32);

const LOOKING = ['find', 'show', 'export', 'search-audit', 'list-conflicts', 'list-stock'];
const LOOKING_AFTER = [
  ...['set-phone', 'activation-code', 'unlock', 'remove-factor', 'assign-token', 'resync-token'],
  ...[
    'log-out',
    'suspend',
    'resume',
    'reset',
    'unlink',
    'dismiss-conflict',
    'confirm-passkey',
    'free-subject',
  ],
];
const FOR_ADMINS = ['merge', 'delete', 'forget-token'];
/** These name nobody, or filter what they list. */
const LISTS = ['find', 'search-audit', 'list-conflicts', 'list-stock'];

/** Who asks (one of `GRANTS`), about whom, and the status for looking, looking after, and the rest. */
const TABLE = [
  ['auditor', 'a user', [200, 403, 403]],
  ['agent', 'a user', [200, 200, 403]],
  ['agent', 'staff', [200, 403, 403]],
  ['confined', 'a user', [200, 200, 403]],
  ['confined', 'a stranger', [404, 404, 403]],
  ['admin', 'a user', [200, 200, 200]],
  ['admin', 'staff', [200, 200, 200]],
] as const;

interface Face<Route> {
  routes: Route[];
  /** Sends the `inputs` that the route takes, as one of `GRANTS`. */
  send(route: Route, who: string, inputs: object): Promise<{ status: number; text: string }>;
}

export function testRoles<Route extends { method: string; path: string; operation: string }>(
  world,
  { routes, send }: Face<Route>,
) {
  const groups = [LOOKING, LOOKING_AFTER, FOR_ADMINS];

  test('every operation has a route, and a place in the table of roles', () => {
    const operations = new Set(Object.keys(OPERATIONS));
    assert.deepEqual(new Set(groups.flat()), operations);
    assert.deepEqual(new Set(routes.map(({ operation }) => operation)), operations);
  });

  for (const route of routes) {
    const { method, path, operation } = route;
    test(`${method.toUpperCase()} ${path} is open to those whom the table names`, async () => {
      for (const [who, whom, statuses] of TABLE) {
        const home = world.homes[whom === 'a stranger' ? 'oidc' : 'saml'];
        const id = whom === 'staff' ? STAFF_ID : undefined;
        const { accountId, person, inputs } = await targetFor(world, operation, home, id);
        const before = await stored(world);
        const { status, text } = await send(route, who, inputs);

        const group = groups.findIndex((names) => names.includes(operation));
        const expected = LISTS.includes(operation) ? 200 : statuses[group];
        assert.equal(status, expected, `${who} about ${whom}: ${text}`);
        if (status !== 200) assert.deepEqual(await stored(world), before);
        if (whom === 'a stranger') {
          assert.ok(!text.includes(person.id), text);
          assert.ok(status !== 200 || !text.includes(accountId), text);
        }
      }
    });
  }
}

function stored({ database }) {
  return database.first(sql`
    SELECT (SELECT count(*) FROM audit WHERE actor ~ '^(staff|token):') AS changes,
           (SELECT count(*) FROM accounts WHERE phone IS NULL AND suspended_at IS NULL) AS accounts,
           (SELECT count(*) FROM factors WHERE counter = 0) AS factors`);
}
