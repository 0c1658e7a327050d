import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { startWorld } from '../support/world.ts';

const ERROR_URL =
  'https://help.example.edu/ERRORURL_CODE?ts=ERRORURL_TS&amp;rp=ERRORURL_RP&amp;tid=ERRORURL_TID&amp;ctx=ERRORURL_CTX&amp;q=&quot;&gt;';

const contact = (type: string, email: string) =>
  `<md:ContactPerson contactType="${type}"><md:EmailAddress>${email}</md:EmailAddress></md:ContactPerson>`;

/** It never sends the attribute that it is to be known by. */
const homeWith = (errorUrl: string, ...contacts: string[]) => ({
  protocol: 'saml',
  identifyBy: 'urn:example:staff-number',
  standIn: {
    editMetadata: (xml) =>
      xml
        .replace('<md:IDPSSODescriptor', `$& errorURL="${errorUrl}"`)
        .replace('</md:EntityDescriptor>', `${contacts.join('')}$&`),
  },
});

const world = await startWorld({
  config: { entityIds: { sp: 'https://proxy.example.org/sp?a&b' } },
  homes: {
    saml: null,
    oidc: null,
    helpful: homeWith(
      ERROR_URL,
      contact('technical', 'mailto:root@example.edu'),
      contact('support', 'mailto:help@example.edu'),
    ),
    terse: { ...homeWith(ERROR_URL), identifyBy: undefined },
    unsafe: homeWith('javascript:alert(1)', contact('support', 'a@example.edu?bcc=b@example.org')),
  },
  services: { saml: null, board: { protocol: 'oidc', subject: 'mail' } },
});
after(() => world.close());

async function errorPageAfter(home) {
  const page = await world.browser(world.person(home)).logIn(world.services.oidc);
  assert.equal(page.problem, 'no-identifier');
  return { page, links: page.dom.querySelectorAll('main a').map((a) => a.getAttribute('href')) };
}

test("the page links to home's errorURL, filled in, and to its support contact", async () => {
  const { page, links } = await errorPageAfter(world.homes.helpful);
  assert.match(page.text, /Help from The helpful home/);
  assert.deepEqual(links.slice(1), ['mailto:help@example.edu']);

  const { pathname, searchParams } = new URL(links[0]);
  const { ts, ...filled } = Object.fromEntries(searchParams);
  assert.equal(pathname, '/IDENTIFICATION_FAILURE');
  assert.ok(Math.abs(Number(ts) - world.clock() / 1000) < 600);
  assert.deepEqual(filled, {
    rp: 'https://proxy.example.org/sp?a&b',
    tid: page.reference,
    ctx: 'urn:example:staff-number',
    q: '">',
  });
});

test('what is not a web address or a plain e-mail address is not linked', async () => {
  const { page, links } = await errorPageAfter(world.homes.unsafe);
  assert.deepEqual(links, []);
  assert.doesNotMatch(page.text, /Help from/);
});

test('so does the page for a missing subject, and not that for a doubtful one', async () => {
  async function linksWith(...mail) {
    const person = world.person(world.homes.terse, { attributes: { mail } });
    const page = await world.browser(person).logIn(world.services.board);
    const links = page.dom.querySelectorAll('main a').map((a) => new URL(a.getAttribute('href')));
    return [page.problem, ...links.map(({ searchParams }) => searchParams.get('ctx'))];
  }
  assert.deepEqual(await linksWith(), ['subject-missing', 'mail']);
  assert.deepEqual(await linksWith('ada@elsewhere.example'), ['subject-doubtful']);
});
