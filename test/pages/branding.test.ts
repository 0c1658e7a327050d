import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { after, test } from 'node:test';
import { MFA } from '../../src/login/records/levels.ts';
import { scratchDirectory } from '../support/scratch.ts';
import { startWorld } from '../support/world.ts';

const world = await startWorld({ path: '/stile' });
after(() => world.close());

const anyPage = (headers = {}) => world.browser().open('/nowhere', { headers });
const addresses = (page, selector: string, attribute = 'href') =>
  page.dom.querySelectorAll(selector).map((element) => element.getAttribute(attribute));
const lastStyle = async (page) => (await fetch(addresses(page, '[rel=stylesheet]').at(-1))).text();

async function brandedPage(branding: object) {
  await world.restart({ branding });
  return anyPage();
}

function folderWith(files: Record<string, string>) {
  const folder = scratchDirectory();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

test('the name is on pages, in text messages and in the authenticator app', async () => {
  await world.restart({ branding: { name: 'Campus Login' } });
  const person = world.person(world.homes.saml);
  await world.setPhone(person);
  const gate = await world.browser(person).logIn(world.services.saml, { classes: [MFA] });
  const page = await (await world.passGate(gate)).submit();

  assert.equal(page.dom.querySelector('title').text, 'Set up an authenticator app · Campus Login');
  assert.equal(page.dom.querySelector('header').text.trim(), 'Campus Login');
  assert.match(world.sms().at(-1).body, /your Campus Login code/);
  const [link] = addresses(page, 'a[href^="otpauth:"]');
  assert.equal(new URL(link).searchParams.get('issuer'), 'Campus Login');
});

test('the logo is served by Stile, at an address that changes with it', async () => {
  const seen = new Set();
  for (const drawing of ['<svg id="old"/>', '<svg id="new"/>']) {
    const logo = join(folderWith({ 'crest.svg': drawing }), 'crest.svg');
    const [address] = addresses(await brandedPage({ logo }), 'header img', 'src');
    assert.ok(address.startsWith(`${world.baseUrl}/`), address);
    const response = await fetch(address);
    assert.equal(await response.text(), drawing);
    assert.equal(response.headers.get('content-type'), 'image/svg+xml');
    assert.match(response.headers.get('cache-control'), /immutable/);
    seen.add(address);
  }
  assert.equal(seen.size, 2);
});

for (const [colour, text] of [
  ['#1a5fb4', '#fff'],
  ['#ffd700', '#000'],
]) {
  test(`buttons of the colour ${colour} get text in ${text}`, async () => {
    const style = await lastStyle(await brandedPage({ colour }));
    assert.ok(style.includes(`--accent: ${colour}; --on-accent: ${text};`), style);
  });
}

test("the help desk's contacts are links, and without any there is no footer", async () => {
  const [url, email] = ['https://help.example.org/', 'help@example.org'];
  const page = await brandedPage({ helpDesk: { url, email, phone: '+44 20 7946-0000' } });
  assert.deepEqual(addresses(page, 'footer a'), [url, `mailto:${email}`, 'tel:+442079460000']);
  assert.equal((await brandedPage({})).dom.querySelector('footer'), null);
});

test("the operator's view, part and asset replace Stile's, and the others remain", async () => {
  const views = folderWith({
    'problem.ejs': '<% page.title = "Oh dear" %><p>Quote <%= reference %></p>',
    'parts/help-desk.ejs': '<footer>Room 101</footer>',
    'assets/stile.css': 'body { color: teal }',
  });
  const page = await brandedPage({ views });
  assert.match(page.text, /^Stile Oh dear Quote \w{5}-\w{5} Room 101$/);
  assert.equal(await lastStyle(page), 'body { color: teal }');
  const other = await world.browser().logIn(world.services.saml);
  assert.match(other.text, /Choose your organisation.*Room 101/);
});

test('the operator can change some words and add a language; English fills its gaps', async () => {
  const views = folderWith({
    'locales/en.json': '{ "problem.not-found.title": "Lost?" }',
    'locales/de.json': '\uFEFF{ "problem.not-found.title": "Hier ist keine Seite" }',
  });
  assert.match((await brandedPage({ views })).text, /Lost\? To log in, start/);
  const german = await anyPage({ 'accept-language': 'de-AT' });
  assert.match(german.text, /Hier ist keine Seite To log in, start/);
});

test('a broken catalogue stops the start, and is named', async () => {
  const views = folderWith({ 'locales/de.json': '{ "continue": ' });
  await assert.rejects(world.restart({ branding: { views } }), /de\.json is not a JSON object/);
});
