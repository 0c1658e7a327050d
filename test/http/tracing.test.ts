import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { after, beforeEach, test } from 'node:test';
import { createAuditBudget } from '../../src/accounts/audit/audit-budget.ts';
import { MFA } from '../../src/login/records/levels.ts';
import { HOUR, MINUTE } from '../../src/platform/clock.ts';
import { sql } from '../../src/platform/database.ts';
import { writeAggregate } from '../support/aggregate.ts';
import { credentials } from '../support/credentials.ts';
import { startWorld } from '../support/world.ts';

const member = { protocol: 'saml', standIn: { listed: false } };
const world = await startWorld({
  homes: {
    saml: null,
    oidc: null,
    university: { protocol: 'saml' },
    company: { protocol: 'oidc' },
    college: member,
  },
  services: {
    saml: null,
    oidc: null,
    wiki: { protocol: 'saml' },
    portal: { protocol: 'oidc', oidc: { deviceFlow: true } },
    payroll: { protocol: 'saml', allow: { mail: ['boss@university.example'] } },
    journal: member,
  },
});
after(() => world.close());
beforeEach(() => world.reset());

const { university, company, college } = world.homes;
const { wiki, portal, payroll, journal } = world.services;
const federation = await writeAggregate([college.metadata, journal.metadata]);
await world.restart({ federations: [{ ...federation, services: 'all' }] });

const ADDRESS = '127.0.0.1';
const stranger = await credentials('a stranger');
const referenceIn = (text: string) => /\(reference ([\w-]{11})\)/.exec(text)[1];
const lastReference = () => world.logs.at(-1).reference;

function logInAt(home, behaviour = {}, service = wiki) {
  home.behaviour = behaviour;
  return world.browser(world.person(home)).logIn(service);
}

/** Both the log and the audit log say this under the reference. Resolves to the row. */
async function assertTraced(reference: string, facts: object) {
  const row = (await world.audit()).findLast((one) => one.reference === reference);
  const line = world.logs.findLast((one) => one.reference === reference);
  for (const record of [row?.detail, line]) {
    assert.partialDeepStrictEqual(record, { address: ADDRESS, ...facts });
  }
  return row;
}

test("a SAML home's wrong key: both fingerprints, found by each filter of stile audit", async () => {
  const page = await logInAt(university, { signing: { credentials: stranger } });
  const [expected, received] = [university.credentials, stranger].map(
    ({ certificate }) => new X509Certificate(certificate).fingerprint256,
  );
  const values = { expected, received };
  await assertTraced(page.reference, {
    service: 'wiki',
    home: 'university',
    check: 'wrong-key',
    values,
  });
  const { stdout } = await world.cli(
    'audit',
    '--service',
    'wiki',
    '--home',
    'university',
    '--event',
    'problem',
  );
  assert.ok(stdout.includes(page.reference) && stdout.includes(received), stdout);
});

test("a SAML home's wrong clock: its time and Stile's", async () => {
  const received = new Date(world.clock() + HOUR).toJSON();
  const beforeSigning = (xml) => xml.replace(/NotBefore=".*?"/, `NotBefore="${received}"`);
  const page = await logInAt(university, { beforeSigning });
  const { detail } = await assertTraced(page.reference, {
    service: 'wiki',
    home: 'university',
    check: 'clock',
    values: { received },
  });
  assert.ok(Math.abs(Date.parse(detail.values.now) - world.clock()) < MINUTE);
});

test("a SAML home's wrong scope: both scopes, and not who it was", async () => {
  const beforeSigning = (xml) => xml.replace(/\w+@university\.example/g, 'novak@other.example');
  const page = await logInAt(university, { beforeSigning });
  const values = { expected: 'university.example', received: 'other.example' };
  const row = await assertTraced(page.reference, {
    service: 'wiki',
    home: 'university',
    check: 'scope',
    values,
  });
  assert.doesNotMatch(JSON.stringify([row, world.logs]), /novak/);
});

const claiming = (changes) => ({ editClaims: (said) => ({ ...said, ...changes }) });
for (const [fault, [behaviour, facts]] of Object.entries({
  key: [
    { signing: { credentials: { ...company.credentials, privateKey: stranger.privateKey } } },
    { check: 'wrong-key' },
  ],
  clock: [
    claiming({ exp: 86_400 }),
    { check: 'clock', values: { received: '1970-01-02T00:00:00.000Z' } },
  ],
  audience: [
    claiming({ aud: 'other' }),
    { check: 'audience', values: { expected: 'stile', received: 'other' } },
  ],
})) {
  test(`an OIDC home's wrong ${fault}`, async () => {
    const page = await logInAt(company, behaviour, portal);
    const { home, detail } = await assertTraced(page.reference, {
      service: 'portal',
      home: 'company',
      ...facts,
    });
    assert.equal(home, company.key);
    assert.ok(detail.values.received);
  });
}

for (const service of [wiki, portal]) {
  test(`a refusal over ${service.protocol} carries a reference, which leads to what home said`, async () => {
    const browser = world.browser(world.person(university));
    university.behaviour = { error: 'RequestDenied' };
    const { received } = await browser.logIn(service);
    const told =
      service === wiki
        ? received.xml
        : new URL(browser.history.at(-2).url).searchParams.get('error_description');
    const values = { fromHome: 'home answered "Responder: RequestDenied"' };
    await assertTraced(referenceIn(told), {
      service: service.name,
      home: 'university',
      refusal: 'failed-at-home',
      values,
    });
  });
}

test('someone whom a service does not allow', async () => {
  const page = await logInAt(university, {}, payroll);
  const row = await assertTraced(page.reference, { service: 'payroll', home: 'university' });
  assert.ok(row.account_id && row.detail.cause);
});

test('a token that no longer holds, by the header of its refusal', async () => {
  const person = world.person(university);
  const { received } = await world.browser(person).logIn(portal);
  const accountId = await world.accountId(person);
  await world.database.run(sql`UPDATE accounts SET suspended_at = now() WHERE id = ${accountId}`);
  const headers = { authorization: `Bearer ${received.tokens.access_token}` };
  const refusal = await fetch(`${world.baseUrl}/oidc/userinfo`, { headers });
  const row = await assertTraced(refusal.headers.get('stile-reference'), {
    service: 'portal',
    home: 'university',
    kind: 'invalid-token',
  });
  assert.equal(row.account_id, accountId);
  assert.match(row.detail.values.token, /has changed/);
});

test("a client's wrong secret names the client, and a secret sent as the ID is not written", async () => {
  const redeem = (...pair: string[]) =>
    fetch(`${world.baseUrl}/oidc/token`, {
      method: 'POST',
      headers: { authorization: `Basic ${btoa(pair.map(encodeURIComponent).join(':'))}` },
      body: new URLSearchParams({ grant_type: 'authorization_code', code: 'any' }),
    });
  await redeem(portal.id, 'the-old-secret');
  await assertTraced(lastReference(), { service: 'portal', kind: 'invalid-client' });
  await redeem(portal.secret, portal.id);
  await assertTraced(lastReference(), { kind: 'invalid-client' });
  assert.doesNotMatch(
    JSON.stringify([world.logs, await world.audit()]),
    new RegExp(`the-old-secret|${portal.secret}`),
  );
});

test("a wrong device's code", async () => {
  await (await world.browser().open('/oidc/device')).submit({ user_code: 'BBBB-CCCC' });
  await assertTraced(lastReference(), { kind: 'wrong-device-code' });
});

test('a wrong code, and a wrong activation code', async () => {
  const { person, app } = await world.enrolled();
  const challenge = await world.browser(person).logIn(wiki, { classes: [MFA] });
  await challenge.submit({ code: app.wrongCode() });
  const wrong = await assertTraced(lastReference(), { service: 'wiki', home: person.home.name });
  assert.equal(wrong.event, 'wrong-code');

  const newcomer = world.person(university);
  await world.activationCode(newcomer);
  const gate = await world.browser(newcomer).logIn(wiki, { classes: [MFA] });
  await gate.submit({ code: 'AAAA-BBBB-CCCC-DDDD' });
  const refused = await assertTraced(lastReference(), { service: 'wiki', home: 'university' });
  assert.deepEqual([refused.event, refused.detail.kind], ['factor-refused', 'wrong-written-code']);
});

test('"I cannot set up a factor" and "I got no text"', async () => {
  const person = world.person(university);
  const stuck = await world.browser(person).logIn(wiki, { classes: [MFA] });
  await assertTraced(stuck.reference, { service: 'wiki', home: 'university' });
  await world.setPhone(person);
  const waiting = await (await world.browser(person).logIn(wiki, { classes: [MFA] })).submit();
  const row = await assertTraced(waiting.reference, { service: 'wiki', home: 'university' });
  assert.equal(row.event, 'sms-sent');
});

test("a federation's members are traced by entity ID, and counted under its name", async () => {
  await logInAt(college, {}, journal);
  const page = await logInAt(college, { signing: { credentials: stranger } }, journal);
  await assertTraced(page.reference, { service: journal.id, home: college.id });
  await world.browser().open('/oidc/authorize?client_id=invented');
  const served = await world.app.metrics.registry.metrics();
  assert.match(served, /^stile_logins_total.*service="federation",home="federation"\} 1$/m);
  assert.match(served, /^stile_refusals_total.*service="federation",home="federation"\} 1$/m);
  assert.doesNotMatch(served, /127\.0\.0\.1|invented/);
});

test('a flood of anonymous failures fills only so many rows, and crowds out no other kind', async () => {
  world.clock.advance(MINUTE - (world.clock() % MINUTE));
  const before = (await world.audit()).length;
  for (let sent = 0; sent < 70; sent++) {
    await world.browser().open('/oidc/authorize?client_id=nobody');
    const { received } = await world.browser().logIn(portal, { passive: true });
    assert.equal(received.refusal, 'needs-interaction');
  }
  assert.equal((await world.audit()).length - before, 120);
  assert.equal(world.logs.filter(({ audited }) => audited === false).length, 20);
  const page = await world.browser().post('/saml/sp/acs', { SAMLResponse: 'junk' });
  await assertTraced(page.reference, { kind: 'bad-answer' });
});

test('the budget has a limit over all kinds, one for each account, and starts again each minute', () => {
  const budget = createAuditBudget();
  const granted = (times, spend) =>
    Array.from({ length: times }, (_, index) => spend(index)).filter(Boolean).length;
  assert.equal(
    granted(400, (index) => budget(0, `kind ${index % 10}`, undefined)),
    300,
  );
  assert.equal(
    granted(100, (index) => budget(0, `kind ${index}`, 'ada')),
    60,
  );
  assert.equal(budget(MINUTE, 'kind 0', undefined), true);
});

test("a success keeps no client's address, and with clientAddresses off nothing does", async () => {
  const addressed = async (work) => {
    const before = (await world.audit()).length;
    await work();
    const written = [
      ...world.logs,
      ...(await world.audit()).slice(before).map(({ detail }) => detail),
    ];
    assert.ok(written.length > 1);
    return written.filter((record) => /127\.0\.0\.1(?!:)/.test(JSON.stringify(record)));
  };
  assert.deepEqual(await addressed(() => logInAt(university)), []);
  await world.restart({ log: { clientAddresses: false }, limits: { loginsPerMinute: 1 } });
  const failing = async () => {
    assert.equal(
      (await logInAt(university, { signing: { credentials: stranger } })).problem,
      'bad-answer',
    );
    assert.equal((await logInAt(university)).problem, 'too-many');
  };
  assert.deepEqual(await addressed(failing), []);
});
