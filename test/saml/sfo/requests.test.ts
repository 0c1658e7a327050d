import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, beforeEach, test } from 'node:test';
import { MFA } from '../../../src/login/records/levels.ts';
import { MINUTE } from '../../../src/platform/clock.ts';
import { sql } from '../../../src/platform/database.ts';
import { statusOf } from '../../../src/demo/parties/saml/received.ts';
import { parseXml } from '../../../src/demo/parties/saml/xml.ts';
import { authenticatorApp } from '../../support/authenticator-app.ts';
import { credentials } from '../../support/credentials.ts';
import { signXml } from '../../../src/demo/parties/saml/xml-signature.ts';
import { startWorld } from '../../support/world.ts';
import { fromBase64, toBase64 } from '../edits.ts';
import { assertProblem } from '../outcomes.ts';
import { asking, callerWith, LEVEL_2, newSubject, PREFIX, statusIn } from './callers.ts';

const world = await startWorld({
  homes: { oidc: null },
  services: { oidc: null, proxy: callerWith() },
});
after(() => world.close());
beforeEach(() => world.reset());
const { proxy, saml: ordinary } = world.services;

const send = async (ask, options = {}) => world.browser().send(await proxy.request(ask), options);
const NO_FACTOR = ['Responder/NoAuthnContext', undefined];
const issuedAt = (time: number) => (xml) =>
  xml.replace(/IssueInstant="[^"]*"/, `IssueInstant="${new Date(time).toISOString()}"`);

for (const binding of ['redirect', 'post']) {
  test(`a request by ${binding} works once, and someone with no way to a factor is refused at once`, async () => {
    const step = await proxy.request(asking(newSubject(), { binding, state: 'a b&c' }));
    const browser = world.browser();
    const page = await browser.send(step);
    assert.deepEqual(statusIn(page), NO_FACTOR);
    assert.equal(page.received.state, 'a b&c');
    assert.deepEqual(browser.shown, ['received']);
    assertProblem(world, await world.browser().send(step), 'login-gone', /used before/);
  });

  test(`an unsigned request by ${binding} is refused, whatever metadata promises`, async () => {
    const page = await send(asking(newSubject(), { binding, signed: false }));
    assertProblem(world, page, 'bad-request', /not signed/);
    assert.equal((await world.audit()).at(-1).service, 'proxy');
  });
}

test("a request that was changed, or signed with another's key, is refused", async () => {
  const step = await proxy.request(asking(`${PREFIX}eve`, { binding: 'post' }));
  const changed = fromBase64(step.fields.SAMLRequest).replace(':eve<', ':ada<');
  const unsigned = await proxy.request(asking(newSubject(), { binding: 'post', signed: false }));
  const signing = { credentials: await credentials('someone else') };
  const foreign = signXml(fromBase64(unsigned.fields.SAMLRequest), 'AuthnRequest', signing);
  for (const xml of [changed, foreign]) {
    const page = await world.browser().post(step.url, { SAMLRequest: toBase64(xml) });
    assertProblem(world, page, 'bad-request', /sign|digest/i);
  }
});

test('a request must be fresh, and made for this address', async () => {
  const edited = (editXml) => send(asking(newSubject(), { editXml }));
  assert.deepEqual(statusIn(await edited(issuedAt(world.clock() - 4 * MINUTE))), NO_FACTOR);
  for (const [editXml, kind, cause] of [
    [issuedAt(world.clock() - 5 * MINUTE), 'login-gone', /has expired/],
    [issuedAt(world.clock() + 4 * MINUTE), 'bad-request', /future/],
    [(xml) => xml.replace(/ IssueInstant="[^"]*"/, ''), 'bad-request', /IssueInstant/],
    [(xml) => xml.replace(/ Destination="[^"]*"/, ''), 'bad-request', /no Destination/],
    [(xml) => xml.replace('/saml/sfo/sso', '/other'), 'bad-request', /destination/],
    [
      (xml) => xml.replace('/callback', '/callback?x'),
      'unregistered-address',
      /no assertion consumer/,
    ],
  ]) {
    assertProblem(world, await edited(editXml), kind, cause);
  }
});

test("a subject or class that is not the caller's is unsupported, and makes no account", async () => {
  const accounts = () => world.database.run(sql`SELECT FROM accounts`);
  const before = await accounts();
  for (const ask of [
    ...[undefined, PREFIX, 'urn:collab:person:example-edu:ada', `x${PREFIX}ada`].map((one) =>
      asking(one),
    ),
    ...[`${PREFIX}a\nb`, PREFIX + 'a'.repeat(600)].map((one) => asking(one)),
    ...[[], [MFA], ['constructor'], ['urn:other', LEVEL_2]].map((classes) =>
      asking(newSubject(), { classes }),
    ),
  ]) {
    assert.deepEqual(statusIn(await send(ask)), ['Requester/RequestUnsupported', undefined]);
  }
  assert.equal(await accounts(), before);
});

test('a passive request is refused', async () => {
  const page = await send(asking(newSubject(), { passive: true }));
  assert.equal(page.received.error, 'NoPassive');
});

test('a caller uses no other address, and no other service uses its', async () => {
  const moved = async (service, from: string, to: string) => {
    const editXml = (xml) => xml.replace(from, to);
    const step = await service.request(asking(newSubject(), { editXml }));
    return world.browser().open(step.url.replace(from, to));
  };
  const [idp, sfo] = ['/saml/idp/sso', '/saml/sfo/sso'];
  assertProblem(world, await moved(proxy, sfo, idp), 'unknown-service', /only \/saml\/sfo/);
  assertProblem(world, await moved(ordinary, idp, sfo), 'unknown-service', /only \/saml\/idp/);
  const started = await world.browser().open('/saml/idp/start?service=proxy');
  assertProblem(world, started, 'unknown-service', /only \/saml\/sfo/);
});

async function fromAdfs(subject: string, consumer: string) {
  const editXml = (xml) => xml.replace(proxy.acs, consumer);
  const step = await proxy.request(asking(subject, { binding: 'post', editXml }));
  const fields = { ...step.fields, ...ADFS };
  return world.browser().send({ ...step, fields }, { stopAt: '/callback' });
}
const ADFS = { Context: '<EncryptedData Type="a&b">x+/=</EncryptedData>', AuthMethod: 'ADFS.SCSA' };

test('AD FS gets its fields back, with the answer or refusal as _SAMLResponse, at the query it names', async () => {
  const subject = newSubject();
  const consumer = `${proxy.acs}/?client-request-id=1`;
  const refusal = await fromAdfs(subject, consumer);

  await world.cli('user', 'set-phone', subject, '+420601000001', '--idp', 'proxy');
  const enrolment = await world.passGate(await fromAdfs(subject, consumer));
  const atApp = await enrolment.submit();
  const app = authenticatorApp(
    atApp.dom.querySelector('a[href^="otpauth://"]').getAttribute('href'),
    world.clock,
  );
  const answer = await (
    await atApp.submit({ code: app.code() })
  ).submit({}, 0, { stopAt: '/callback' });

  const received = [];
  for (const { next } of [refusal, answer]) {
    const { _SAMLResponse: SAMLResponse, ...rest } = next.fields;
    assert.deepEqual([next.url, rest], [consumer, ADFS]);
    received.push(parseXml(fromBase64(SAMLResponse)));
    assert.equal(received.at(-1).getAttribute('Destination'), consumer);
  }
  assert.deepEqual(received.map(statusOf), [['Responder', 'NoAuthnContext'], ['Success']]);
});

test('AD FS is answered only at or below a registered address', async () => {
  for (const consumer of [
    `${proxy.acs}s`,
    `${proxy.acs}/../other`,
    `${ordinary.url}/callback`,
    'callback',
  ]) {
    assertProblem(
      world,
      await fromAdfs(newSubject(), consumer),
      'unregistered-address',
      /no assertion consumer/,
    );
  }
});

test('a caller without a signing key stops the start', async () => {
  const keyless = proxy.metadata.replace(/<md:KeyDescriptor.*<\/md:KeyDescriptor>/s, '');
  writeFileSync(join(world.directory, 'proxy-service.xml'), keyless);
  await assert.rejects(world.restart(), /services.proxy: .*no signing key/);
});

test('without a caller, the addresses do not exist', async () => {
  await world.restart({ services: [] });
  assert.equal((await world.browser().open('/saml/sfo/metadata')).status, 404);
});
