import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { Cookie } from 'tough-cookie';
import { withQuery } from '../../src/demo/parties/party.ts';
import { MFA } from '../../src/login/records/levels.ts';
import { startWorld } from '../support/world.ts';
import { proxiedBrowser } from './proxied-browser.ts';

const ORIGIN = 'https://login.example.org';

const PLACES = [
  { where: 'at a sub-path', path: '/stile', cookiePrefix: '__Secure-' },
  { where: 'at the root', path: '', cookiePrefix: '__Host-' },
];

for (const { where, path, cookiePrefix } of PLACES) {
  describe(`behind a TLS proxy ${where}, whatever the headers say`, () => {
    const baseUrl = ORIGIN + path;
    let world, browser, received;

    before(async () => {
      world = await startWorld({ path, config: { baseUrl, trustedProxies: ['loopback'] } });
      browser = proxiedBrowser(ORIGIN, new URL(world.baseUrl).origin);
      received = await enrolInsideLogin();
      await browser.open(`${baseUrl}/account`);
      await browser.open(`${baseUrl}/nowhere`);
    });
    after(() => world.close());

    async function enrolInsideLogin() {
      const person = world.person(world.homes.saml);
      await world.setPhone(person);
      const request = { classes: [MFA], binding: 'post' };
      const choice = await browser.open(world.services.saml.loginUrl(request));
      const home = await choice.submit({ home: person.home.key }, 'organisation');
      const gate = await home.submit({ username: person.username });
      return (await world.enrolPasskey(gate)).page.received;
    }

    test('a passkey is enrolled for the public origin, and the service gets MFA', () => {
      assert.equal(received.authnClass, MFA);
    });

    test('every redirect, link, form and asset is below baseUrl, or at a service or home', () => {
      const peers = [world.homes.saml.url, world.services.saml.url];
      const addresses = browser.fromStile.flatMap(addressesIn);
      assert.ok(addresses.some((address) => address.includes('/assets/')));
      const isKnown = (address) => [baseUrl, ...peers].some((url) => address.startsWith(`${url}/`));
      assert.deepEqual(
        addresses.filter((address) => !isKnown(address)),
        [],
      );
    });

    test('every cookie is for HTTPS, this host and this path, and hidden from scripts', () => {
      const written = browser.fromStile.flatMap(({ headers }) => headers.getSetCookie());
      const cookies = written.map((cookie) => Cookie.parse(cookie));
      assert.deepEqual(Object.fromEntries(cookies.map(({ key, path }) => [key, path])), {
        [`${cookiePrefix}stile_browser`]: path || '/',
        [`${cookiePrefix}stile_session`]: path || '/',
        stile_homes: `${path}/login`,
      });
      for (const { key, secure, httpOnly, sameSite, domain } of cookies) {
        assert.deepEqual([secure, httpOnly, sameSite, domain], [true, true, 'lax', null], key);
      }
    });

    test('every response asks for HTTPS in future, on this host alone', () => {
      for (const { headers, url } of browser.fromStile) {
        assert.equal(headers.get('strict-transport-security'), 'max-age=31536000', url);
      }
    });

    test('SAML metadata publishes addresses below baseUrl', async () => {
      const published = async (role) => {
        const { html } = await browser.open(`${baseUrl}/saml/${role}/metadata`);
        return [...new Set(html.match(/(?<=(entityID|Location)=")[^"]*/g))].sort();
      };
      const below = (...paths) => paths.map((path) => `${baseUrl}/saml/${path}`);
      assert.deepEqual(await published('idp'), below('idp/metadata', 'idp/slo', 'idp/sso'));
      assert.deepEqual(await published('sp'), below('sp/acs', 'sp/metadata'));
    });

    test('an OIDC answer names the public issuer', async () => {
      const { id: client_id, redirectUri: redirect_uri } = world.services.oidc;
      const request = { client_id, redirect_uri, response_type: 'code', scope: 'openid' };
      const { url } = await browser.open(withQuery(`${baseUrl}/oidc/authorize`, request));
      const { searchParams } = new URL(url);
      assert.ok(searchParams.has('code'));
      assert.equal(searchParams.get('iss'), `${baseUrl}/oidc`);
    });
  });
}

function addressesIn({ url, headers, dom }) {
  const inPage = ['href', 'src', 'action'].flatMap((name) =>
    dom.querySelectorAll(`[${name}]`).map((element) => element.getAttribute(name)),
  );
  return [headers.get('location'), ...inPage]
    .filter((address) => address && !address.startsWith('data:'))
    .map((address) => new URL(address, url).href);
}
