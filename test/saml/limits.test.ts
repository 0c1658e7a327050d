import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { PPT } from '../../src/login/records/levels.ts';
import { startWorld } from '../support/world.ts';
import { replacing } from './edits.ts';
import { assertAnswerRefused, assertProblem, logInWith } from './outcomes.ts';

const world = await startWorld({
  homes: { oidc: null },
  services: { oidc: null, saml: { release: ['eduPersonEntitlement'] } },
});
after(() => world.close());
beforeEach(() => world.reset());
const service = world.services.saml;

const KB = 1024;
const paddedTo = (bytes) => (xml) => xml + ' '.repeat(bytes - Buffer.byteLength(xml));
const beforeStatus = (xml) => replacing('<samlp:Status>', (status) => xml + status);
const nested = (depth) => '<a>'.repeat(depth) + '</a>'.repeat(depth);
const inSignedInfo = (xml) => ({
  afterSigning: replacing('<ds:SignatureMethod', (method) => xml + method),
});
const newBrowser = () => world.browser(world.person(world.homes.saml));

function assertTooLarge(page, limit) {
  assertProblem(world, page, 'too-large', new RegExp(limit));
  assert.ok(page.text.includes(limit), page.text);
}

for (const binding of ['redirect', 'post']) {
  test(`a request by ${binding} may have 32 KB, and no byte more`, async () => {
    const sized = async (bytes) =>
      newBrowser().send(await service.request({ binding, editXml: paddedTo(bytes) }));
    assert.equal((await sized(32 * KB)).received.authnClass, PPT);
    assertTooLarge(await sized(32 * KB + 1), '32 KB');
  });

  test(`a logout request by ${binding} has the same limit`, async () => {
    const step = await service.logoutRequest(
      {},
      { binding, signed: false, editXml: paddedTo(33 * KB) },
    );
    assertTooLarge(await newBrowser().send(step), '32 KB');
  });
}

test('a request that would inflate to megabytes is refused for its size, unread', async () => {
  assertTooLarge(
    await newBrowser().send(await service.request({ editXml: () => '<'.repeat(8 * KB * KB) })),
    '32 KB',
  );
});

test('a form far past the limit is refused by the same name', async () => {
  assertTooLarge(
    await newBrowser().post('/saml/idp/sso', { SAMLRequest: 'A'.repeat(65 * KB) }),
    '32 KB',
  );
  assertTooLarge(
    await newBrowser().post('/saml/sp/acs', { SAMLResponse: 'A'.repeat(1025 * KB) }),
    '512 KB',
  );
});

test('an answer may have 512 KB, and no byte more', async () => {
  assert.equal(
    (await logInWith(world, { afterSigning: paddedTo(512 * KB) })).page.received.authnClass,
    PPT,
  );
  assertTooLarge((await logInWith(world, { afterSigning: paddedTo(512 * KB + 1) })).page, '512 KB');
});

test('an answer may be 64 deep, and no deeper', async () => {
  assert.equal(
    (await logInWith(world, { afterSigning: beforeStatus(nested(63)) })).page.received.authnClass,
    PPT,
  );
  assertTooLarge(
    (await logInWith(world, { afterSigning: beforeStatus(nested(64)) })).page,
    '64 levels',
  );
});

test('a real answer of 300 KB passes, with all of its values', async () => {
  const groups = Array.from(
    { length: 1500 },
    (_, n) => `urn:example:group:${'x'.repeat(150)}:${n}`,
  );
  const person = world.person(world.homes.saml, { attributes: { eduPersonEntitlement: groups } });
  const browser = world.browser(person);
  const { next } = await browser.logIn(service, {}, { stopAt: '/callback' });
  const xml = Buffer.from(next.fields.SAMLResponse, 'base64').toString();
  assert.ok(xml.length > 300 * KB);
  assert.deepEqual(xml.match(/urn:example:group:[^<]+/g), groups);
});

test('an answer that would grow to gigabytes in canonical form is refused first', async () => {
  const bomb = `<a xmlns:b="${'u'.repeat(200 * KB)}">${'<b:c/>'.repeat(20_000)}</a>`;
  const afterSigning = replacing('<ds:SignatureMethod', (method) => bomb + method);
  await assertAnswerRefused(
    world,
    { afterSigning },
    /200 characters in an XML namespace/,
    'too-large',
  );
});

test('what a lax parser would read as elements, after a nameless instruction, is refused', async () => {
  const bomb = `<?><a xmlns:b="${'u'.repeat(200 * KB)}">${'<b:c/>'.repeat(30_000)}</a>?>`;
  await assertAnswerRefused(world, inSignedInfo(bomb), /not well formed/);
});

test('XHTML scripts count as elements like any other', async () => {
  const scripts = `<a xmlns="http://www.w3.org/1999/xhtml">${'<script></script >'.repeat(20_000)}</a>`;
  await assertAnswerRefused(world, inSignedInfo(scripts), /look-ups/, 'too-large');
});

test('a SignedInfo has a limit of its own', async () => {
  await assertAnswerRefused(world, inSignedInfo('<a/>'.repeat(300)), /300 XML nodes/);
});

test('a signature may not list prefixes without end', async () => {
  const prefixes = Array.from({ length: 33 }, (_, n) => `p${n}`).join(' ');
  const afterSigning = replacing(
    /(<ds:CanonicalizationMethod Algorithm="([^"]+)")\/>/,
    `$1><InclusiveNamespaces xmlns="$2" PrefixList="${prefixes}"/></ds:CanonicalizationMethod>`,
  );
  await assertAnswerRefused(world, { afterSigning }, /over 32 inclusive prefixes/);
});

test('not even home may sign what grows to megabytes in canonical form', async () => {
  const growing = `<a xmlns:b="urn:${'u'.repeat(190)}">${'<b:c/>'.repeat(5500)}</a>`;
  const beforeSigning = replacing('</saml:AttributeValue>', (end) => growing + end);
  await assertAnswerRefused(world, { beforeSigning }, /over 1024 KB in canonical form/);
});
