import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { ROUTES } from '../../../src/admin/console/routes.ts';
import { isChange } from '../../../src/help-desk/actor.ts';
import { sql } from '../../../src/platform/database.ts';
import { startWorld } from '../../support/world.ts';
import { GRANTS } from '../client.ts';
import { STAFF_ID, testRoles } from '../role-table.ts';
import { hire, NOTED } from './staff.ts';

const world = await startWorld({ config: { limits: { loginsPerMinute: 100_000 } } });
after(() => world.close());
const staff = await hire(world, GRANTS, [{ user: `${STAFF_ID}@stile.example`, role: 'auditor' }]);

const isConfirmation = ({ method, operation }) => method === 'get' && isChange(operation);
const isAboutOneself = ({ path }) => ['/logout', '/proved'].includes(path);

testRoles(world, {
  // A confirmation is opened on the way to its change.
  routes: ROUTES.filter((route) => !isConfirmation(route) && !isAboutOneself(route)),
  async send({ method, path, operation }, who, inputs) {
    const { browser } = staff[who];
    const { user, q, factor, identity, into, service, codes } = inputs;
    const named = { ...inputs, home: 'saml' };
    const query =
      path === '/explain' ? { ask: 'yes', user, service } : { q, factor, identity, into };
    const filled = path.replace(/:(\w+)/g, (_, name) => encodeURIComponent(named[name]));
    const url = `/admin${filled}?${new URLSearchParams(query)}`;
    if (method === 'get') return answerOf(await browser.open(url));

    const before = isChange(operation) ? await browser.open(url) : undefined;
    const { csrf } = (await browser.open('/admin/tokens')).form('/logout').fields;
    const newcomer = path === '/newcomer' && (await nameAtHome(user));
    const fields = { ...inputs, code: codes[0], nextCode: codes[1], ...newcomer, ...NOTED, csrf };
    const page = await browser.post(url, fields);
    if (path.includes(':')) assert.equal(before?.status ?? page.status, page.status, `${page}`);
    if (page.problem === 'role' && before) assert.equal(before.problem, 'role');
    return answerOf(page);
  },
});

test('every confirmation has its change in the table', () => {
  const alone = ROUTES.filter(isConfirmation).filter(
    ({ path, operation }) =>
      !ROUTES.some(
        (one) => one.method === 'post' && one.path === path && one.operation === operation,
      ),
  );
  assert.deepEqual(
    alone.map(({ path }) => path),
    ['/proved'],
  );
});

/** Less the boxes that hold what was sent. To name another's home is refused before any look-up. */
function answerOf({ status, problem, html }) {
  return {
    status: problem === 'other-home' ? 404 : status,
    text: html.replace(/<input [^>]*>/g, ''),
  };
}

function nameAtHome(user: string) {
  return world.database.first(sql`
    SELECT identifiers.home, value AS user FROM identifiers JOIN identities ON id = identity_id
    WHERE account_id = ${user.split('@')[0]}`);
}
