import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { parse } from 'csv-parse/sync';
import { audit } from '../../../src/accounts/audit/audit.ts';
import { newId } from '../../../src/accounts/identifiers.ts';
import { catchUp } from '../../../src/admin/console/counts/counting.ts';
import { movePosition, positionOf } from '../../../src/admin/console/counts/position.ts';
import { escaped } from '../../../src/demo/parties/saml/xml.ts';
import { MFA } from '../../../src/login/records/levels.ts';
import { HOUR, MINUTE } from '../../../src/platform/clock.ts';
import { sql } from '../../../src/platform/database.ts';
import { startWorld } from '../../support/world.ts';
import { GRANTS } from '../client.ts';
import { addIdentity } from '../target.ts';
import { count, hire, NOTED, totalsOf, userOf } from './staff.ts';

const markup = (who: string) => `${who}"'><u>&amp; {name} $&`;
const renamed = (who: string) => ({
  standIn: { editMetadata: (xml) => xml.replace(/The saml \w+/, () => escaped(markup(who))) },
});

const world = await startWorld({
  homes: { saml: renamed('home') },
  services: { saml: renamed('service') },
});
after(() => world.close());
const { admin, confined } = await hire(world, { admin: GRANTS.admin, confined: GRANTS.confined });
const { homes, services } = world;

const open = (path: string, query = {}, { browser } = admin) =>
  browser.open(`/admin${path}?${new URLSearchParams(query)}`);
const failure = (home, detail: object, accountId = undefined) =>
  audit(world.database, {
    ...{ at: world.clock(), event: 'problem', actor: 'user', accountId, home: home.key },
    detail: { kind: 'bad-answer', service: 'saml', ...detail },
  });

/** On a slow machine the server has taken this hour's count already. */
async function countPeopleAnew() {
  const from = await positionOf(world.database, 'people');
  await movePosition(world.database, 'people', { from, to: 0 }, world.clock());
  await count(world);
}

test('the overview counts each login once, by how MFA was reached', async () => {
  const app = await world.enrolled();
  const newcomer = world.person(homes.saml);
  await world.setPhone(newcomer);
  await world.enrolPasskey(await world.browser(newcomer).logIn(services.oidc, { classes: [MFA] }));
  await world.browser(app.person).logIn(services.oidc);
  const challenge = await world.browser(app.person).logIn(services.oidc, { classes: [MFA] });
  const lost = await challenge.follow('I lost my device');
  await world.enrolApp(await lost.submit({ code: app.recoveryCodes[0] }));
  homes.saml.behaviour = { kind: 'mfa' };
  await world.browser(app.person).logIn(services.oidc, { classes: [MFA] });
  world.reset();

  await catchUp(world.database, world.clock());
  assert.ok(!totalsOf(await open(''), 'logins')['At home'], 'the latest rows wait for company');
  await Promise.all([count(world), count(world), count(world)]);
  await countPeopleAnew();
  const page = await open('');
  const ways = { 'At home': 1, 'App or token': 4, Passkey: 1, 'Recovery code': 0, 'No MFA': 1 };
  assert.deepEqual(totalsOf(page, 'logins'), ways);
  assert.deepEqual(totalsOf(page, 'factors'), { 'App or token': 4, Passkey: 1 });
  assert.deepEqual(totalsOf(page, 'people'), { 'With a factor': 4, Without: 0 });
  assert.equal(page.dom.querySelectorAll('#chart-logins rect').length, 4);
});

test("an agent of one home learns nothing of another's people", async () => {
  const paths = [
    '',
    '/audit',
    '/audit.csv',
    '/homes',
    '/homes/saml',
    '/services/saml',
    '/conflicts',
  ];
  const seen = (who) => Promise.all(paths.map(async (path) => (await open(path, {}, who)).text));
  await countPeopleAnew();
  const before = await seen(confined);

  const stranger = await world.enrolled(homes.oidc);
  const user = await userOf(world, stranger.person);
  const atBoth = newId();
  for (const home of [homes.saml, homes.oidc]) await addIdentity(world, atBoth, home);
  await failure(homes.oidc, { cause: 'of a stranger' });
  await failure(homes.saml, { cause: 'of someone at both' }, atBoth);
  await catchUp(world.database, world.clock() + HOUR);

  assert.deepEqual(await seen(confined), before);
  assert.match((await open('')).text, /2 × Home's answer was refused/);
  const { reference } = (await world.audit(stranger.person)).at(-1);
  for (const q of [reference, user, stranger.person.username]) {
    assert.match((await open('/search', { q }, confined)).text, /Nothing was found/);
    assert.doesNotMatch((await open('/search', { q })).text, /Nothing was found/);
  }
  assert.equal((await open('/homes/oidc', {}, confined)).problem, 'other-home');

  const ownId = await world.accountId(admin.person);
  await failure(homes.saml, { kind: 'subject-taken', cause: `it belongs to ${user}` }, ownId);
  const ownPage = await open(`/people/${ownId}`, {}, confined);
  const shown = [
    ownPage,
    await ownPage.submit({}, '/export'),
    await open('/audit.csv', {}, confined),
  ];
  for (const { html } of shown) assert.ok(html.includes('to someone-else') && !html.includes(user));
  assert.ok((await open(`/people/${ownId}`)).text.includes(`to ${user}`));
});

test("a caller's reference leads at once to the cause and the remedy", async () => {
  const person = world.person(homes.saml);
  const browser = world.browser(person);
  const stuck = await browser.logIn(services.oidc, { classes: [MFA] });
  const page = await open('/search', { q: stuck.reference.toLowerCase().replace('-', ' ') });
  assert.match(page.text, /No factor could be set up.*and no phone.*give them an activation code/);

  const given = await (await page.follow('Give an activation code')).submit(NOTED, 1);
  const gate = await browser.logIn(services.oidc, { classes: [MFA] });
  const code = given.dom.querySelector('#code').text;
  assert.equal((await world.enrolApp(await gate.submit({ code }))).page.received.authnClass, MFA);
});

test("a person's page puts the likely remedy first, and tells their story in sentences", async () => {
  const { person, app } = await world.enrolled();
  const path = `/people/${await userOf(world, person)}`;
  const advice = async () =>
    (await open(path)).dom.querySelector('[data-advice]').getAttribute('data-advice');
  assert.equal(await advice(), 'recovery-code');

  let page = await world.browser(person).logIn(services.oidc, { classes: [MFA] });
  for (let tries = 0; tries < 3; tries++) page = await page.submit({ code: app.wrongCode() });
  assert.equal(await advice(), 'wrong-codes');
  await (await open(`${path}/suspend`)).submit(NOTED, 1);
  assert.equal(await advice(), 'suspended');
  const story =
    /was suspended\. By .* Showed a staff card.*Typed a wrong code.*with an app or token/;
  assert.match((await open(path)).text, story);
});

test('explain answers as a form, and names the field that is wrong', async () => {
  const form = await open('/explain');
  const asked = { service: 'oidc', user: confined.user, class: 'mfa' };
  const { text } = await form.submit(asked, 1);
  assert.match(
    text,
    /for a password The user logs in at home.*Stile asks for a factor.*profile\/mfa/,
  );
  const wrong = await form.submit({ ...asked, service: 'nothing' }, 1);
  assert.match(wrong.alert, /No service is called that/);
  assert.equal(wrong.form(1).fields.user, confined.user);
});

test('hostile names stay text in pages and charts', async () => {
  const attributes = { displayName: [markup('person')] };
  const person = world.person(homes.saml, { attributes });
  await world.browser(person).logIn(services.saml);
  const id = await world.accountId(person);
  const detail = { cause: markup('cause'), values: { [markup('key')]: `${markup('value')}\0` } };
  await failure(homes.saml, { ...detail, service: markup('gone') }, id);
  await (await open(`/people/${id}/log-out`)).submit({ ...NOTED, note: markup('note') }, 1);
  await count(world);

  for (const [path, query, ...authors] of [
    ['', {}, 'home', 'gone'],
    ['/search', { q: person.identifier }, 'person', 'home'],
    [`/people/${id}`, {}, 'person', 'home', 'service', 'cause', 'key', 'value', 'note'],
    [`/people/${id}/reset`, {}, 'person'],
    ['/audit', {}, 'service', 'note'],
    ['/audit', { service: markup('typed'), user: markup('typed') }],
    ['/homes', {}, 'home'],
    ['/homes/saml', {}, 'home'],
    ['/services/saml', {}, 'service'],
  ]) {
    const page = await open(path, query);
    for (const who of authors) assert.ok(page.text.includes(markup(who)), `${who} on ${page}`);
    assert.equal(page.dom.querySelectorAll('u, [style], script:not([src])').length, 0, path);
    assert.match(page.headers.get('content-security-policy'), /^default-src 'none'/);
  }
});

test('the CSV has every row that matches, and a spreadsheet takes each cell as text', async () => {
  const notes = [
    '=1+1',
    '+1',
    '-1',
    '@a',
    ' \t=1',
    'a;=1',
    'a\n=1',
    '007',
    '1E5',
    '3/4',
    'a "b", č',
  ];
  await world.database.run(sql`
    INSERT INTO audit (at, event, actor, note, detail)
    SELECT ${new Date(world.clock() - MINUTE)}, 'odd', 'user', note, '{}'
    FROM unnest(${notes}::text[]) AS note, generate_series(1, 50)`);
  const { html, headers } = await open('/audit.csv', { event: 'odd' });
  const rows = parse(html, { bom: true, columns: true });
  assert.equal(rows.length, 50 * notes.length);
  assert.match(headers.get('content-type'), /^text\/csv/);
  assert.deepEqual(
    new Set(rows.map(({ note }) => note)),
    new Set([
      "'=1+1",
      "'+1",
      "'-1",
      "'@a",
      "' \t'=1",
      "a;'=1",
      "a\n'=1",
      "'007",
      "'1E5",
      "'3/4",
      'a "b", č',
    ]),
  );
  const earlier = await (await open('/audit', { event: 'odd' })).follow('Earlier');
  assert.equal(earlier.dom.querySelectorAll('.timeline > li').length, 50);
});

test('bad input is refused in words, never with an error page', async () => {
  for (const address of [
    '/audit?since=2026-02-30',
    '/audit?cursor=1e9',
    '/audit?service=%00',
    '/audit?event=a&event=b',
    '/audit?home=nowhere',
    '/audit.csv?until=soon',
    '/search?q=%00',
    '/search?q=a&offset=-1',
    '/people/nobody',
    '/people/%00',
    '/homes/%00',
    '/services/nothing',
    '/conflicts/x/dismiss',
    '/explain?ask=yes&service=saml',
    `/people/${confined.user}/remove-factor`,
    `/people/${confined.user}/merge?into=nobody`,
  ]) {
    const page = await admin.browser.open(`/admin${address}`);
    assert.ok(page.name.startsWith('admin-') && page.status >= 400 && page.alert, `${page}`);
  }
});
