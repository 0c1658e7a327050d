import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { MFA, PPT } from '../../src/login/records/levels.ts';
import { startWorld } from '../support/world.ts';
import { fromBase64, replacing, toBase64 } from './edits.ts';

const world = await startWorld({
  homes: { oidc: null },
  services: { oidc: null },
  config: { limits: { refusalsPerMinute: 100_000 } },
});
after(() => world.close());
const service = world.services.saml;
const home = world.homes.saml;

const numRuns = Number(process.env.FUZZ_RUNS ?? 150);
const junk = fc.constantFrom(
  ...[
    '',
    ' ',
    '\0',
    '&#0;',
    '&#13;',
    '\ufffd',
    '<',
    '"',
    '&',
    '%',
    '-1',
    '9'.repeat(30),
    'x'.repeat(3000),
    '__proto__',
    'true',
  ],
  ...[
    '<!---->',
    '<![CDATA[]]>',
    '<?x?>',
    '<x:y/>',
    '<a xmlns=""/>',
    '<a x:b="1"/>',
    '<saml:Assertion/>',
    '<saml:NameID/>',
    '<!DOCTYPE a>',
  ],
  ...['9999-12-31T23:59:59Z', '0000-01-01T00:00:00+23:59', MFA],
);

/** The places worth breaking: values, attributes, single tags, and whole elements. */
const SPOTS = [
  /(?<=>)[^<]+/g,
  /(?<==")[^"]*/g,
  / [\w:]+="[^"]*"/g,
  /<[^>]*>/g,
  /<([\w:]+)[^<>]*>(?:[^<]*|<([\w:]+)[^<>]*>[^<]*<\/\2>)<\/\1>/g,
];
const mutation = fc.record({
  spot: fc.constantFrom(...SPOTS),
  which: fc.nat(1000),
  how: fc.constantFrom('replace', 'append', 'remove', 'repeat'),
  junk,
});
const mutations = fc.array(mutation, { minLength: 1, maxLength: 2 });

function mutated(original, changes) {
  return changes.reduce((xml, { spot, which, how, junk }) => {
    const found = [...xml.matchAll(spot)];
    const { 0: old, index } = found[which % found.length];
    const put = { replace: junk, append: old + junk, remove: '', repeat: old + old }[how];
    return xml.slice(0, index) + put + xml.slice(index + old.length);
  }, original);
}

function fuzz(seed, input, attempt) {
  return fc.assert(fc.asyncProperty(input, attempt), { seed, numRuns, endOnFailure: true });
}

/** Follows Stile's own redirects only: a broken address must not be visited. */
async function tried(step, browser = world.browser()) {
  const page = await browser.send(step, {
    stopAt: ({ url }) => !url.startsWith(`${world.baseUrl}/`),
  });
  assert.ok(page.status < 500, `${page}: ${JSON.stringify(world.logs.at(-1))}`);
  return page;
}

function assertNoAssertion({ next }) {
  assert.doesNotMatch(fromBase64(next?.fields?.SAMLResponse ?? ''), /Assertion\b/);
}

const names = { nameId: { value: 'a' }, sessionIndex: '_b' };
const everything = {
  classes: [MFA, PPT],
  comparison: 'exact',
  subject: 'a',
  hints: [home.id],
  proxyCount: 2,
  forced: true,
};

for (const [name, make] of [
  ['login', (sending) => service.request({ ...everything, ...sending })],
  ['logout', (sending) => service.logoutRequest(names, sending)],
]) {
  test(`a broken ${name} request never gives a 500 or an assertion`, async () => {
    const plain = await make({ binding: 'post', signed: false });
    const signed = await make({ binding: 'post', signed: true });
    await fuzz(
      1,
      fc.tuple(mutations, fc.constantFrom(plain, plain, signed), fc.boolean(), junk),
      async ([changes, step, posted, RelayState]) => {
        const xml = mutated(fromBase64(step.fields.SAMLRequest), changes);
        const query = new URLSearchParams({
          SAMLRequest: toBase64(deflateRawSync(xml)),
          RelayState,
          idphint: RelayState,
        });
        const sent = posted
          ? { ...step, fields: { SAMLRequest: toBase64(xml), RelayState } }
          : { method: 'GET', url: `${step.url}?${query}` };
        assertNoAssertion(await tried(sent));
      },
    );
  });
}

for (const [name, behaviour] of [
  ['an answer edited after signing', { sign: 'response', afterSigning: replacing(PPT, MFA) }],
  ['an unsigned, encrypted answer', { sign: 'none', encrypt: 'aes128-cbc' }],
]) {
  test(`no change to ${name} gives a 500 or an assertion`, async () => {
    home.behaviour = behaviour;
    const browser = world.browser(world.person(home));
    let step;
    await fuzz(2, mutations, async (changes) => {
      step ??= (await browser.logIn(service, {}, { stopAt: '/saml/sp/acs' })).next;
      const SAMLResponse = toBase64(mutated(fromBase64(step.fields.SAMLResponse), changes));
      const page = await tried({ ...step, fields: { SAMLResponse } }, browser);
      assertNoAssertion(page);
      if (!page.problem) step = undefined;
    });
  });
}

test('nothing that a home signs gives a 500', async () => {
  const browser = world.browser(world.person(home));
  await fuzz(3, mutations, async (changes) => {
    home.behaviour = { beforeSigning: (xml) => mutated(xml, changes) };
    const { next } = await browser.logIn(service, { forced: true }, { stopAt: '/saml/sp/acs' });
    if (next) await tried(next, browser);
  });
});

test('junk in place of a message never gives a 500', async () => {
  const paths = [
    'idp/sso',
    'idp/sso/continue',
    'idp/slo',
    'idp/slo/continue',
    'idp/slo/confirm',
    'sp/acs',
    'sp/acs/continue',
  ];
  const fields = fc.dictionary(
    fc.constantFrom(
      'SAMLRequest',
      'SAMLResponse',
      'SAMLRequest[a]',
      'RelayState',
      'SigAlg',
      'Signature',
      'ticket',
    ),
    fc.oneof(junk, junk.map(toBase64), fc.base64String()),
    { maxKeys: 3 },
  );
  await fuzz(
    4,
    fc.tuple(fc.constantFrom(...paths), fields, fc.boolean()),
    async ([path, fields, posted]) => {
      const url = `${world.baseUrl}/saml/${path}`;
      const page = await tried(
        posted
          ? { method: 'POST', url, fields }
          : { method: 'GET', url: `${url}?${new URLSearchParams(fields)}` },
      );
      assert.equal(page.name, 'problem');
    },
  );
});
