import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import fc from 'fast-check';
import { MFA, PPT } from '../../src/login/records/levels.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({
  config: { apis: [{ name: 'api', audience: 'urn:example:api', scopes: ['read'] }] },
  homes: { saml: null, oidc: { trustPhone: true, scopes: ['oidc.example'] } },
  services: { saml: null, oidc: { oidc: { apis: ['api'] } } },
});
after(() => world.close());

const service = world.services.oidc;
const home = world.homes.oidc;
const check = (property, numRuns) => fc.assert(property, { seed: 9470, numRuns });

const awkward = fc.constantFrom(
  ...[
    '',
    ' ',
    '\0',
    '\r\n',
    '%',
    '%00',
    '"\'<>&',
    '\u{1F511}',
    '\uD800',
    '__proto__',
    'constructor',
  ],
  ...[
    '0',
    '-1',
    '1e15',
    '9007199254740991',
    'null',
    '[]',
    '{}',
    'a.b.c',
    'e30.e30.',
    'x'.repeat(1500),
  ],
  ...['code', 'id_token', 'none', 'login', 'openid read offline_access', 'form_post', 'fragment'],
  ...['refresh_token', 'authorization_code', 'urn:example:api', MFA, PPT, service.id],
);
const text = fc.oneof({ arbitrary: awkward, weight: 3 }, fc.string({ unit: 'binary' }));
const json = fc.oneof(text, fc.array(text, { maxLength: 3 }), fc.jsonValue({ maxDepth: 2 }));
const some = (names, value) => fc.dictionary(fc.constantFrom(...names), value, { maxKeys: 3 });
const claims = fc
  .dictionary(
    fc.constantFrom('id_token', 'userinfo'),
    some(['acr', 'sub', 'email', '__proto__', '\0'], some(['essential', 'value', 'values'], json)),
  )
  .map((value) => JSON.stringify(value));

/** Replaces, repeats or removes a few of a good request's parameters. */
const edits = (names) =>
  fc.array(
    fc.tuple(
      fc.constantFrom('set', 'set', 'set', 'append', 'delete'),
      fc.constantFrom(...names),
      text,
    ),
    { minLength: 1, maxLength: 3 },
  );

function edited(fields, changes) {
  const parameters = new URLSearchParams(fields);
  for (const [how, name, value] of changes) {
    if (how === 'delete') parameters.delete(name);
    else parameters[how](name, value);
  }
  return parameters;
}

function deliver(browser, path, parameters, posted) {
  const options = { stopAt: ({ url }) => !url.startsWith(world.baseUrl) };
  return posted
    ? browser.post(path, Object.fromEntries(parameters), options)
    : browser.open(`${path}?${parameters}`, options);
}

async function withSession() {
  const browser = world.browser(world.person(home));
  const { received } = await browser.logIn(service, { scope: 'openid offline_access' });
  return { browser, tokens: received.tokens };
}

test('no authorization request gives a 500, a stray redirect, or MFA that did not happen', async () => {
  const { browser } = await withSession();
  const good = {
    client_id: service.id,
    redirect_uri: service.redirectUri,
    response_type: 'code',
    scope: 'openid',
    nonce: 'n',
  };
  const names =
    `${Object.keys(good).join(' ')} state response_mode prompt max_age acr_values claims resource
    id_token_hint ui_locales idphint aarc_idp_hint code_challenge code_challenge_method request`.split(
      /\s+/,
    );
  let answered = 0;
  await check(
    fc.asyncProperty(
      edits(names),
      fc.option(claims),
      fc.boolean(),
      async (changes, claims, posted) => {
        const parameters = edited({ ...good, ...(claims && { claims }) }, changes);
        const stranger = await deliver(world.browser(), '/oidc/authorize', parameters, posted);
        assert.ok(stranger.status < 500, String(stranger));
        assert.doesNotMatch(stranger.next?.url ?? '', /[?#](code|id_token)=/);

        const page = await deliver(browser, '/oidc/authorize', parameters, posted);
        assert.ok(page.status < 500, String(page));
        if (!page.next || page.next.url.startsWith(home.url)) return;
        assert.ok(page.next.url.startsWith(service.redirectUri));
        const code = new URL(page.next.url).searchParams.get('code');
        if (!code) return;
        const form = { grant_type: 'authorization_code', code, redirect_uri: service.redirectUri };
        const { status, body } = await service.call('token_endpoint', form);
        assert.ok(status < 500);
        if (status !== 200) return;
        assert.notEqual((await service.verify(body.id_token)).acr, MFA);
        answered++;
      },
    ),
    100,
  );
  assert.ok(answered > 10, `only ${answered} requests got as far as a token`);
});

test('no call without a real code or token gives a 500 or a token', async () => {
  const good = {
    grant_type: 'authorization_code',
    code: 'c',
    refresh_token: 'r',
    token: 't',
    access_token: 'a',
  };
  const names = [
    ...Object.keys(good),
    'client_id',
    'client_secret',
    'client_assertion',
    'scope',
    'resource',
    'token_type_hint',
    'code_verifier',
  ];
  const path = fc.constantFrom('token', 'introspect', 'revoke', 'userinfo');
  const own = `Basic ${btoa(`${service.id}:${service.secret}`)}`;
  const authorization = fc.oneof(
    { arbitrary: fc.constant(own), weight: 3 },
    text.map((value) => `Basic ${Buffer.from(value).toString('base64')}`),
    fc.string().map((value) => `Bearer ${value}`),
  );
  const type = fc.constantFrom('application/json', 'application/x-www-form-urlencoded; charset=x');
  await check(
    fc.asyncProperty(
      path,
      edits(names),
      authorization,
      fc.option(type, { freq: 2 }),
      async (path, changes, authorization, type) => {
        const response = await fetch(`${world.baseUrl}/oidc/${path}`, {
          method: 'POST',
          headers: { authorization, ...(type && { 'content-type': type }) },
          body: edited(good, changes),
        });
        assert.ok(response.status < 500);
        assert.doesNotMatch(await response.text(), /"(access_token|id_token|sub)":/);
      },
    ),
    150,
  );
});

test('no logout request without a real hint gives a 500 or ends the session', async () => {
  const { browser, tokens } = await withSession();
  const good = { client_id: service.id, post_logout_redirect_uri: service.postLogoutUri };
  const names = [...Object.keys(good), 'id_token_hint', 'state', 'ui_locales'];
  await check(
    fc.asyncProperty(edits(names), fc.boolean(), async (changes, posted) => {
      const page = await deliver(browser, '/oidc/logout', edited(good, changes), posted);
      assert.ok(page.name === 'logout-confirm' || page.status === 400, String(page));
    }),
    50,
  );
  const { body } = await service.call('introspection_endpoint', { token: tokens.access_token });
  assert.equal(body.active, true);
});

test('no callback without a real code gives a 500 or a login', async () => {
  const names = ['code', 'state', 'iss', 'error', 'error_description', 'id_token', 'response'];
  await check(
    fc.asyncProperty(edits(names), async (changes) => {
      const browser = world.browser();
      const { next } = await browser.send(await service.request({}), { stopAt: home.url });
      const state = new URL(next.url).searchParams.get('state');
      const parameters = edited({ code: 'c', state, iss: home.id }, changes);
      const page = await deliver(browser, '/oidc/callback/oidc', parameters);
      assert.ok(page.status < 500, String(page));
      if (page.next) assert.ok(new URL(page.next.url).searchParams.has('error'));
    }),
    50,
  );
});

test('nothing that a home signs gives a 500', async () => {
  const names = `sub amr auth_time name email email_verified phone_number phone_number_verified
    eduperson_principal_name eduperson_scoped_affiliation eduperson_assurance`.split(/\s+/);
  await check(
    fc.asyncProperty(some(names, json), async (changes) => {
      const edit = (said) => ({ ...said, ...changes });
      home.behaviour = { editClaims: edit, editUserinfo: edit };
      const page = await world.browser(world.person(home)).logIn(service);
      assert.ok(
        page.status === 400 ? page.problem : page.received.authnClass === PPT,
        String(page),
      );
    }),
    40,
  );
});
