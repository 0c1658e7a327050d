import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { audit } from '../../src/accounts/audit/audit.ts';
import { newId } from '../../src/accounts/identifiers.ts';
import { placeOf } from '../../src/admin/api/route.ts';
import { ROUTES } from '../../src/admin/api/routes/routes.ts';
import { MFA } from '../../src/login/records/levels.ts';
import { sql } from '../../src/platform/database.ts';
import { startRegistry } from '../directory/registry.ts';
import { startWorld } from '../support/world.ts';
import { apiClient, TOKENS, tokenOf } from './client.ts';
import { addIdentity, targetFor } from './target.ts';

const settings = { staff: [], tokens: TOKENS };
const world = await startWorld({ config: { admin: settings } });
after(() => world.close());
const api = apiClient(world, 'admin');
const PHONE = '+420601999888';

test('a registry sets a phone ahead of a first login, under its name and with its note', async () => {
  const person = world.person(world.homes.saml);
  const body = { phone: '+420 601 999 888', note: 'From HR, "batch" 7' };
  const { json } = await api(`PUT /users/${person.identifier}/phone?home=saml`, body);
  assert.deepEqual(json, { user: json.user, phone: PHONE, changed: true, isNew: true });

  const login = await world.browser(person).logIn(world.services.oidc, { classes: [MFA] });
  const { page } = await world.enrolApp(login);
  assert.deepEqual([page.received.subject, world.sms().at(0).to], [json.user, PHONE]);
  const [first, ...later] = (await api(`GET /audit?user=${json.user}`)).json.events.reverse();
  assert.deepEqual([first.event, first.actor, first.note], ['phone-set', 'token:admin', body.note]);
  assert.ok(later.length > 0 && later.every(({ note }) => note === undefined));
});

test('every route wants a token, and takes no session for one', async () => {
  const { browser } = await world.enrolled();
  const bare = await browser.open('/api/v1/stock');
  assert.equal(bare.status, 401);
  assert.equal(bare.headers.get('www-authenticate'), 'Bearer realm="Stile API"');
  for (const { method, path } of ROUTES) {
    const { status, headers } = await apiClient(world, 'nobody')(`${method.toUpperCase()} ${path}`);
    assert.deepEqual(
      [status, headers.get('www-authenticate')],
      [401, 'Bearer realm="Stile API", error="invalid_token"'],
    );
  }
  const { headers } = await apiClient(world, 'auditor')('DELETE /conflicts/1');
  assert.match(headers.get('www-authenticate'), /, error="insufficient_scope"$/);
});

test('a body in another code page is refused, and not stored with its letters replaced', async () => {
  const response = await fetch(`${world.baseUrl}/api/v1/conflicts/1`, {
    method: 'DELETE',
    headers: { authorization: `Bearer ${tokenOf('admin')}` },
    body: Buffer.from('{ "note": "Müller" }', 'latin1'),
  });
  assert.deepEqual([response.status, (await response.json()).errors[0].field], [400, 'body']);
});

test('a bad value in any input of any route gets a problem that names the field', async () => {
  const { inputs } = await targetFor(world, 'show', world.homes.saml);
  for (const route of ROUTES) {
    for (const field of Object.keys(route.input)) {
      const wrong = placeOf(route, field) === 'body' ? [7, { a: 1 }, null, '\ud800'] : [];
      for (const value of ['a\0b', 'a'.repeat(2000), ...wrong]) {
        const sent = { ...inputs, [field]: value };
        const own = Object.entries(sent).filter(([name]) => name in route.input);
        const at = (place) =>
          Object.fromEntries(own.filter(([name]) => placeOf(route, name) === place));
        const path = route.path.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(sent[name]));
        const request = `${route.method.toUpperCase()} ${path}?${new URLSearchParams(at('query'))}`;
        const { status, json } = await api(
          request,
          route.method === 'get' ? undefined : at('body'),
        );
        assert.deepEqual([status, json.errors?.[0].field], [400, field], request);
      }
    }
  }
});

test('what cannot be read, or is not asked for, is refused and not passed over', async () => {
  const { user } = (await targetFor(world, 'show', world.homes.saml)).inputs;
  const phone = `PUT /users/${user}/phone`;
  for (const [request, body, status, field, detail] of [
    [phone, {}, 400, 'phone', /is missing/],
    [phone, { phone: '601999888' }, 400, 'phone', /must begin with \+/],
    [phone, { phone: '+42' }, 400, 'phone', /not a possible phone number/],
    [phone, { phone: PHONE, notes: 'x' }, 400, 'notes', /not known/],
    [phone, { phone: PHONE, home: 'saml' }, 400, 'home', /belongs in the query/],
    [`${phone}?home=smal`, { phone: PHONE }, 400, 'home', /No home organisation/],
    [phone, 'phone=1', 400, 'body', /JSON object/],
    [phone, [], 400, 'body', /JSON object/],
    [phone, { note: 'x'.repeat(20_000) }, 413, 'body', /16 KB/],
    ['GET /users/%E0', undefined, 400, 'path', /percent-encoding/],
    ['GET /users/ada', undefined, 400, 'user', /not one of Stile's/],
    ['GET /audit?limit=501', undefined, 400, 'limit', /1 to 500/],
    ['GET /audit?event=a&event=b', undefined, 400, 'event', /one string/],
    ['GET /audit?userHome=saml', undefined, 400, 'userHome', /needs a user/],
    [`POST /users/${user}/activation-code`, {}, 409, undefined, /has a second factor/],
    [`PATCH /users/${user}`, {}, 405, undefined, /GET, DELETE/],
    ['GET /people', undefined, 404, undefined, /openapi.json/],
  ]) {
    const { json, headers } = await api(request, body);
    assert.deepEqual([json.status, json.errors?.[0].field], [status, field], request);
    assert.match(json.detail, detail);
    assert.match(headers.get('content-type'), /^application\/problem\+json/);
  }
  assert.equal((await api(`GET /users/${user}`)).json.phone, null);
  assert.ok(!JSON.stringify(world.logs).includes('601999888'));
});

test('the last factor goes only by a reset', async () => {
  const { user, factor } = (await targetFor(world, 'remove-factor', world.homes.saml)).inputs;
  await api(`DELETE /users/${user}/factors/${factor}`);
  const [left, another] = (await api(`GET /users/${user}`)).json.factors;
  assert.deepEqual([left.id === factor, another], [false, undefined]);
  assert.equal((await api(`DELETE /users/${user}/factors/${left.id}`)).json.code, 'last-factor');
});

async function allPages(request: string, key: string) {
  const entries = [];
  for (let cursor = ''; cursor !== undefined;) {
    const { json } = await api(`${request}&limit=2${cursor}`);
    entries.push(...json[key]);
    cursor = json.next === null ? undefined : `&cursor=${json.next}`;
  }
  return entries;
}

test('pages hold each entry once, even rows of one instant, and filters combine', async () => {
  const at = world.clock() - 5000;
  const { saml, oidc } = world.homes;
  for (let n = 0; n < 9; n++) {
    const detail = { n, service: n < 6 ? 'wiki' : 'mail', cause: '\0\ud800' };
    const home = (n % 2 ? oidc : saml).key;
    await audit(world.database, {
      at: at + (n < 7 ? 0 : 1000),
      event: 'paged',
      actor: 'user',
      home,
      detail,
    });
    await addIdentity(world, newId(), saml, 'Petra Stránková');
  }
  const numbers = async (filter: string) =>
    (await allPages(`GET /audit?event=paged${filter}`, 'events')).map(({ detail }) => detail.n);
  const later = new Date(at + 1000).toISOString();

  assert.deepEqual(await numbers(''), [8, 7, 6, 5, 4, 3, 2, 1, 0]);
  assert.deepEqual(await numbers('&service=wiki&home=oidc'), [5, 3, 1]);
  assert.deepEqual(await numbers(`&since=${later}`), [8, 7]);
  assert.deepEqual(await numbers(`&until=${later}&service=mail`), [6]);
  const people = await allPages('GET /users?q=strankova', 'users');
  assert.deepEqual([people.length, new Set(people.map(({ user }) => user)).size], [9, 9]);
  const stock = await world.database.all(sql`SELECT FROM imported_tokens WHERE counter = 0`);
  assert.equal(new Set(await allPages('GET /stock?', 'serials')).size, stock.length);

  const flags = ['--event', 'paged', '--service', 'wiki', '--home', 'oidc', '--until', later];
  const rows = JSON.parse((await world.cli('audit', '--json', ...flags)).stdout);
  assert.deepEqual(
    rows.map(({ detail }) => detail.n),
    [1, 3, 5],
  );
});

test('openapi.json describes what the routes check', async () => {
  const { paths } = await (await fetch(`${world.baseUrl}/api/v1/openapi.json`)).json();
  const ids = ROUTES.map(({ method, path }) => paths[path][method].operationId);
  assert.equal(new Set(ids).size, ROUTES.length);
  const { parameters, requestBody } = paths['/users/{user}/phone'].put;
  assert.deepEqual(
    parameters.map((one) => [one.name, one.in, one.required]),
    [
      ['user', 'path', true],
      ['home', 'query', false],
    ],
  );
  const { properties, required } = requestBody.content['application/json'].schema;
  assert.deepEqual([Object.keys(properties), required], [['phone', 'note'], ['phone']]);
});

test('an agent changes nobody whom the directory makes staff, nor anyone while it cannot say', async (t) => {
  const registry = await startRegistry();
  t.after(() => registry.close());
  await world.restart({
    directory: { http: registry.http, cacheSeconds: 0, optional: true },
    admin: { ...settings, staff: [{ entitlement: 'urn:example:desk', role: 'agent' }] },
  });
  const { inputs, accountId } = await targetFor(world, 'reset', world.homes.saml);
  const unlock = async () =>
    (await apiClient(world, 'agent')(`POST /users/${inputs.user}/unlock`)).json.code;

  registry.answer = { attributes: { eduPersonEntitlement: ['urn:example:desk'] } };
  assert.equal(await unlock(), 'staff');
  registry.answer = { attributes: { eduPersonEntitlement: ['urn:example:other'] } };
  assert.equal(await unlock(), undefined);
  await world.database.run(sql`UPDATE accounts SET entitled_staff = true WHERE id = ${accountId}`);
  assert.equal(await unlock(), 'staff');
  await world.database.run(sql`UPDATE accounts SET entitled_staff = false WHERE id = ${accountId}`);
  registry.answer = 500;
  assert.equal(await unlock(), 'unavailable');
});

test('without `admin` there is no API', async () => {
  await world.restart({ admin: undefined, directory: undefined });
  for (const path of ['/api/v1/openapi.json', '/api/v1/stock']) {
    const page = await world.browser().open(path);
    assert.deepEqual(
      [page.status, page.headers.get('content-type')],
      [404, 'text/html; charset=utf-8'],
    );
  }
});
