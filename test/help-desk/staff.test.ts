import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { contradictionsIn } from '../../src/config/faults/contradictions.ts';
import { servedHomes } from '../../src/help-desk/homes.ts';
import { show, suspend } from '../../src/help-desk/operations/account.ts';
import { merge } from '../../src/help-desk/operations/identities.ts';
import { staffActor } from '../../src/help-desk/staff.ts';
import { createNotices } from '../../src/notices/notices.ts';
import { freshDatabase } from '../support/database.ts';
import { addIdentity } from '../admin/target.ts';

const { database } = await freshDatabase();
after(() => database.close());

const [ADA, BOB, EVE] = ['a', 'b', 'e'].map((digit) => digit.repeat(32));
const impostor = {
  protocol: 'saml',
  id: 'college',
  name: 'college',
  federation: 'edu',
  policy: {},
};
for (const id of [ADA, BOB, EVE]) await addIdentity({ database }, id, { key: 'saml:college' });

const desk = {
  database,
  clock: Date.now,
  scope: 'stile.example',
  notices: createNotices({}, Date.now),
  homes: servedHomes(
    { identityProviders: [{ name: 'college' }], services: [] },
    { all: () => ({ among: [impostor] }) },
    () => [],
  ),
  admin: {
    staff: [
      { user: `${ADA}@stile.example`, role: 'admin' },
      { entitlement: 'urn:desk', role: 'agent' },
      { entitlement: 'urn:college-desk', role: 'agent', homes: ['college'] },
    ],
  },
};
const as = async (accountId: string, entitlements = []) => ({
  ...desk,
  actor: await staffActor(desk, { accountId }, entitlements),
  note: 'Showed a passport',
});

test('the first entry that fits gives the role, and a suspension takes it', async () => {
  assert.equal((await as(ADA, ['urn:desk'])).actor.role, 'admin');
  assert.equal((await as(BOB, ['urn:desk'])).actor.role, 'agent');
  assert.equal((await as(BOB, ['urn:other'])).actor, undefined);
  assert.equal(await staffActor(desk, { accountId: ADA, suspended: true }, []), undefined);
});

test('not even an admin changes their own account', async () => {
  const call = await as(ADA);
  await assert.rejects(suspend(call, { name: ADA }), { code: 'self' });
  await assert.rejects(merge(call, { name: EVE }, { name: ADA }), { code: 'self' });
});

test('staff look without a note, but change nothing without one', async () => {
  const call = { ...(await as(ADA)), note: ' ' };
  assert.equal((await show(call, { name: EVE })).result.suspendedAt, null);
  await assert.rejects(suspend(call, { name: EVE }), { code: 'bad-input', field: 'note' });
});

test('whoever came to the console by an entitlement is safe from other agents', async () => {
  await as(EVE, ['urn:desk']);
  await assert.rejects(suspend(await as(BOB, ['urn:desk']), { name: EVE }), { code: 'staff' });
});

test("a home without metadata gives its agent nobody, not a federation's member of that name", async () => {
  await assert.rejects(show(await as(BOB, ['urn:college-desk']), { name: EVE }), {
    code: 'unknown-user',
  });
});

test('a grant that could be read two ways is a fault of the configuration', () => {
  const admin = {
    staff: [{ role: 'agent' }, { entitlement: 'urn:desk', role: 'auditor', homes: ['college'] }],
    tokens: ['a', 'b'].map((name) => ({ name, token: 'the same', role: 'agent' })),
  };
  assert.deepEqual(
    contradictionsIn({ admin }).map(({ path }) => path.join('.')),
    ['admin.tokens.1.token', 'admin.staff.0', 'admin.staff.1.entitlement', 'admin.staff.1.homes'],
  );
});
