import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import fc from 'fast-check';
import { rankedIdentifiers } from '../../../src/accounts/identifiers.ts';
import { openConflicts } from '../../../src/accounts/identities/conflicts.ts';
import { identityForLogin } from '../../../src/accounts/identities/identity-for-login.ts';
import { accountOf } from '../../../src/accounts/identities/attach.ts';
import { sql } from '../../../src/platform/database.ts';
import { freshDatabase } from '../../support/database.ts';

const { database, close } = await freshDatabase();
after(close);

const LASTING = {
  'subject-id': { kind: 'subject-id' },
  'pairwise-id': { kind: 'pairwise-id' },
  eduPersonUniqueId: { kind: 'eduPersonUniqueId' },
  NameID: { kind: 'persistent', source: 'NameID' },
  eduPersonTargetedID: { kind: 'persistent', source: 'eduPersonTargetedID' },
};
const ATTRIBUTES = [...Object.keys(LASTING), 'eppn'];
const PEOPLE = 3;

const person = fc.nat(PEOPLE - 1);
const released = fc
  .tuple(fc.subarray(Object.keys(LASTING), { maxLength: 2 }), fc.nat(3))
  .map(([lasting, eppn]) => (eppn > 0 || lasting.length === 0 ? [...lasting, 'eppn'] : lasting));
const event = fc.oneof(
  { weight: 5, arbitrary: fc.record({ logIn: person }) },
  { weight: 2, arbitrary: fc.record({ rename: person, to: fc.nat(PEOPLE) }) },
  { weight: 2, arbitrary: fc.record({ release: released }) },
);

let homes = 0;

/** Lasting identifiers never change. A rename may take another's eppn, who then gets the one set free. */
function imaginedHome() {
  const rules = { key: `saml:home${++homes}`, formerKeys: [], ids: [] };
  const eppns = Array.from({ length: PEOPLE + 1 }, (_, n) => `name${n}@home.example`);
  let attributes = ['eppn'];
  return {
    key: rules.key,
    change({ release, rename, to }) {
      if (release) attributes = release;
      else [eppns[rename], eppns[to]] = [eppns[to], eppns[rename]];
    },
    says: (who) =>
      Object.fromEntries(
        ATTRIBUTES.filter((name) => attributes.includes(name)).map((name) => [
          name,
          name === 'eppn' ? eppns[who] : `${name}-of-${who}@home.example`,
        ]),
      ),
    arrivalWith(said) {
      const sent = Object.entries(said).map(([name, value]) => ({
        ...(LASTING[name] ?? { kind: 'eppn' }),
        value,
      }));
      return { home: rules, identifiers: rankedIdentifiers(sent, []) };
    },
  };
}

/** All that home said of an account's owner leaves room for this being them. */
const couldBeOwner = (said, { saidOfOwner }) =>
  said.eppn !== undefined &&
  Object.entries(said).every(([name, value]) => (saidOfOwner[name] ?? value) === value) &&
  saidOfOwner.eppn === said.eppn;

/** Newcomers whom the next rename could bring, and whom home's data tells from the owner. */
function strangersNear({ eppn, ...lasting }, formerEppn) {
  const withSameEppn = Object.keys(lasting).map((name) => ({ [name]: 'new@home.example', eppn }));
  return [
    ...(eppn ? withSameEppn : []),
    ...(formerEppn && formerEppn !== eppn ? [{ eppn: formerEppn }] : []),
  ];
}

async function assertShutTo(home, accountId, strangers) {
  for (const said of strangers) {
    const found = await accountOf(database, home.arrivalWith(said));
    assert.notEqual(found, accountId, `${JSON.stringify(said)} would get another's account`);
  }
}

test('people whom home tells apart share no account, and none is lost without a conflict', async () => {
  const seen = { returned: 0, toldApart: 0, mixedUp: 0, conflicts: 0 };

  async function play(events) {
    const home = imaginedHome();
    const accounts = new Map();
    for (const { logIn: who, ...change } of events) {
      if (who === undefined) {
        home.change(change);
        continue;
      }
      const said = home.says(who);
      const { accountId } = await identityForLogin(database, home.arrivalWith(said), 0);
      const account = accounts.get(accountId) ?? { owner: who, saidOfOwner: {} };
      if (account.owner !== who) {
        assert.ok(couldBeOwner(said, account), `${JSON.stringify(said)} got another's account`);
        // No rule could have known, and from here on home's data is about two people at once.
        seen.mixedUp++;
        break;
      }
      if (accounts.has(accountId)) seen.returned++;
      const formerHolder = ({ owner, saidOfOwner }) =>
        owner !== who && said.eppn && saidOfOwner.eppn === said.eppn;
      if ([...accounts.values()].some(formerHolder)) seen.toldApart++;
      const formerEppn = account.saidOfOwner.eppn;
      Object.assign(account.saidOfOwner, said);
      await assertShutTo(home, accountId, strangersNear(account.saidOfOwner, formerEppn));
      accounts.set(accountId, account);
      await assertNoneIsLost(home, accounts, accountId, said);
    }
  }

  /** Any account may have a factor, so this asks it of all. */
  async function assertNoneIsLost(home, accounts, given, said) {
    const listed = async (id) => (await openConflicts(database, id)).length > 0;
    for (const [id, { owner, saidOfOwner }] of accounts) {
      if (id === given) continue;
      const passedOver = owner === accounts.get(given).owner && (await isHeld(id, said));
      const found = await accountOf(database, home.arrivalWith(saidOfOwner));
      if (!passedOver && found === id) continue;
      assert.ok(await listed(id), `the account of ${JSON.stringify(saidOfOwner)} is lost`);
      seen.conflicts++;
    }
  }

  const isHeld = (id, said) =>
    database.run(sql`
      SELECT FROM identifiers JOIN identities ON id = identity_id
      WHERE account_id = ${id} AND lower(value) = ANY (${Object.values(said).map((value) => value.toLowerCase())})`);

  await fc.assert(fc.asyncProperty(fc.array(event, { minLength: 20, maxLength: 30 }), play), {
    seed: 11,
    numRuns: Number(process.env.RUNS ?? 60),
  });
  for (const [what, count] of Object.entries(seen)) assert.ok(count > 0, `no run saw: ${what}`);
});
