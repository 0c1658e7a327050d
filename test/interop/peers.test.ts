import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { after, describe, test } from 'node:test';
import { MFA, PPT } from '../../src/login/records/levels.ts';
import { sql } from '../../src/platform/database.ts';
import { codeBlocks } from '../support/documented.ts';
import { startWorld } from '../support/world.ts';
import { withoutClasses } from './clients/asks-for-mfa.ts';
import { startPeers } from './peers.ts';

const peers = await startPeers();
after(peers.stop);
const { sp, rp, mellon, idps } = peers;

const release = ['displayName', 'mail', 'voPersonExternalID', 'voPersonExternalAffiliation'];
const rpLoggedOut = new URL('/logged-out', rp.plain).href;
const world = await startWorld({
  homes: { saml: null, oidc: null },
  services: { saml: null, oidc: null },
  config: {
    identityProviders: Object.entries(idps).map(([name, { metadata }]) => ({
      name,
      saml: { metadata },
      trustPhone: true,
    })),
    services: [
      { name: 'shibboleth', release, saml: { metadata: sp.metadata } },
      { name: 'mellon', saml: { metadata: mellon.metadata } },
      {
        name: 'apache',
        release,
        oidc: {
          clientId: rp.clientId,
          clientSecret: rp.clientSecret,
          redirectUris: [rp.redirectUri],
          postLogoutRedirectUris: [rpLoggedOut],
          backchannelLogoutUri: `${rp.redirectUri}?logout=backchannel`,
        },
      },
    ],
  },
});
after(() => world.close());
await peers.run(
  'trust',
  ...['--idp', `${world.baseUrl}/saml/idp/metadata`, '--sp', `${world.baseUrl}/saml/sp/metadata`],
  ...['--issuer', `${world.baseUrl}/oidc`],
);

/** Each service's protected page, read into one shape. */
const SERVICES = {
  Shibboleth: {
    pages: sp,
    read: ({ authnContextClass, attributes }) => ({
      authnClass: authnContextClass,
      subject: attributes['subject-id'][0],
      name: attributes.displayName[0],
      mail: attributes.mail[0],
      externalIds: attributes.voPersonExternalID,
      affiliations: attributes.voPersonExternalAffiliation,
    }),
  },
  mod_auth_openidc: {
    pages: rp,
    read: ({ idToken, userinfo }) => ({
      authnClass: idToken.acr,
      subject: idToken.sub,
      name: userinfo.name,
      mail: userinfo.email,
      externalIds: userinfo.voperson_external_id,
      affiliations: userinfo.voperson_external_affiliation,
    }),
  },
};

/** The peers have few users, so each visit starts with nobody known to Stile. */
async function visit(address: string, idpName: string, username = 'alena') {
  await world.database.run(sql`TRUNCATE accounts, sms_sends CASCADE`);
  return returnVisit(address, idpName, username);
}

async function returnVisit(address: string, idpName: string, username = 'alena') {
  const browser = world.browser({ home: { key: `saml:${idps[idpName].entityId}` } });
  const page = await logInAtHome(await browser.open(address), username);
  return { browser, page };
}

function logInAtHome(page, username: string, options = {}) {
  const forms = page.dom.querySelectorAll('form');
  const index = forms.findIndex((form) => form.querySelector('[name=password]'));
  assert.ok(index >= 0, `expected home's login form, not ${page}`);
  return page.submit({ username, password: `${username}-password` }, index, options);
}

function shownBy(page) {
  assert.equal(page.headers.get('content-type'), 'application/json', `stopped on ${page}`);
  return JSON.parse(page.html);
}

const lastRequestAt = async (name: string) => (await fetch(idps[name].lastRequest)).json();

for (const [title, { pages, read }] of Object.entries(SERVICES)) {
  const loginAt = (page) => read(shownBy(page));

  describe(title, () => {
    for (const name of Object.keys(idps)) {
      test(`gets a password login from the ${name} IdP when it asks for nothing`, async () => {
        const { page } = await visit(pages.plain, name);
        assert.equal(loginAt(page).authnClass, PPT);
        assert.deepEqual((await lastRequestAt(name)).classes, []);
      });
    }

    test('gets MFA by enrolment, then by challenge, when the IdP has only passwords', async () => {
      const first = await visit(pages.mfa, 'plain');
      assert.deepEqual((await lastRequestAt('plain')).classes, [MFA, PPT]);
      const { page, app } = await world.enrolApp(first.page);
      assert.equal(world.sms().at(-1).to, '+447700900101');
      assert.equal(loginAt(page).authnClass, MFA);

      const second = await returnVisit(pages.mfa, 'plain');
      assert.deepEqual(loginAt(await world.answer(second.page, app)), loginAt(page));
    });

    test('gets MFA with no second prompt when the IdP did it', async () => {
      const { page } = await visit(pages.mfa, 'mfa');
      assert.equal(loginAt(page).authnClass, MFA);
    });

    test('gets MFA from an IdP that refuses the class, which is asked again unseen', async () => {
      const { browser, page } = await visit(pages.mfa, 'strict');
      const answers = browser.history.filter(
        ({ method, url }) => method === 'POST' && url.endsWith('/saml/sp/acs'),
      );
      assert.equal(answers.length, 2);
      assert.deepEqual((await lastRequestAt('strict')).classes, []);
      assert.deepEqual(browser.shown.filter(Boolean), ['organisation', 'send-sms']);
      assert.equal(loginAt((await world.enrolApp(page)).page).authnClass, MFA);
    });

    test('turns a password session away from its MFA page, and can step it up', async () => {
      const { browser } = await visit(pages.plain, 'plain');
      assert.equal((await browser.open(pages.mfa)).status, 403);
      const { page } = await world.enrolApp(await browser.open(pages.stepup));
      assert.equal(loginAt(page).authnClass, MFA);
    });

    test('lets nobody in who cancels the step-up', async () => {
      const { browser, page } = await visit(pages.mfa, 'plain');
      const end = await page.cancel();
      assert.equal(new URL(end.url).origin, new URL(pages.mfa).origin);
      assert.match(end.text + end.url, /status:AuthnFailed|error=access_denied/);
      assert.ok((await browser.open(pages.plain, { stopAt: world.baseUrl })).next);
    });

    test('gets accents and many values intact, out of an encrypted assertion', async () => {
      const { subject, ...login } = loginAt((await visit(pages.plain, 'mfa', 'ondrej')).page);
      assert.match(subject, /^[0-9a-f]{32}@stile\.example$/);
      assert.deepEqual(login, {
        authnClass: PPT,
        name: 'Ondřej Dvořák',
        mail: 'ondrej@mfa.example',
        externalIds: ['b1002@mfa.example', 'ondrej@mfa.example'],
        affiliations: ['member@mfa.example', 'student@mfa.example'],
      });
    });

    test('gets markup and quotes in a name intact', async () => {
      const { page } = await visit(pages.plain, 'plain', 'casey');
      assert.equal(loginAt(page).name, `Casey "Cas" O'Neil <R&D>; &amp; Co`);
    });

    test('is never told the phone number', async () => {
      const { page } = await visit(pages.plain, 'plain');
      assert.equal(loginAt(page).name, 'Alena Nováková');
      assert.doesNotMatch(page.html, /900101/);
    });
  });
}

describe('mod_auth_mellon', () => {
  const address = `${mellon.url}/mfa`;

  test('asks for MFA, accepts it, and logs out', async () => {
    const { browser, page } = await visit(address, 'plain');
    const { subject, name } = shownBy((await world.enrolApp(page)).page);
    assert.match(subject, /^[0-9a-f]{32}@stile\.example$/);
    assert.equal(name, 'Alena Nováková');

    const end = await browser.open(`${mellon.url}/mellon/logout?ReturnTo=${address}`, {
      manual: true,
    });
    assert.equal(end.name, 'organisation', `${end}`);
  });

  test('turns away an answer without MFA', async () => {
    const browser = world.browser({ home: { key: `saml:${idps.plain.entityId}` } });
    const { next } = await browser.open(address, { stopAt: world.baseUrl });
    const weakened = withoutClasses(next.url, readFileSync(mellon.key));
    const end = await logInAtHome(await browser.open(weakened), 'alena');
    assert.deepEqual([end.url, end.status], [`${mellon.url}/mellon/postResponse`, 403]);
  });

  test('lets nobody in who cancels the step-up', async () => {
    const { page } = await visit(address, 'plain');
    const end = await page.cancel();
    assert.deepEqual([end.url, end.status], [`${mellon.url}/mellon/postResponse`, 401]);
  });
});

test('SimpleSAMLphp sends what Stile requests, with the phone number, and no more', async () => {
  const browser = world.browser({ home: { key: `saml:${idps.plain.entityId}` } });
  const form = await browser.open(sp.plain);
  const { next } = await logInAtHome(form, 'alena', { stopAt: '/saml/sp/acs' });
  const xml = Buffer.from(next.fields.SAMLResponse, 'base64').toString();
  assert.match(xml, />\+44 7700 900101</);
  assert.match(xml, />a1001@plain\.example</);
  assert.doesNotMatch(xml, />employee</, 'eduPersonAffiliation is not requested');
});

describe('Shibboleth and mod_auth_openidc together', () => {
  async function loggedInAtBoth() {
    const { browser, page } = await visit(sp.mfa, 'plain');
    const atShibboleth = shownBy((await world.enrolApp(page)).page);
    return { browser, atShibboleth, atApache: shownBy(await browser.open(rp.mfa)) };
  }

  test('share one login, one identifier and one time', async () => {
    const { atShibboleth, atApache } = await loggedInAtBoth();
    const { attributes, authnInstant } = atShibboleth;
    for (const name of ['subject-id', 'eppn', 'voPersonID']) {
      assert.deepEqual(attributes[name], [atApache.idToken.sub]);
    }
    assert.equal(atApache.idToken.acr, MFA);
    assert.equal(atApache.idToken.auth_time, Math.floor(Date.parse(authnInstant) / 1000));
  });

  test('are both logged out by a logout at Shibboleth', async () => {
    const { browser } = await loggedInAtBoth();
    const end = await browser.open(new URL('/Shibboleth.sso/Logout', sp.plain).href);
    assert.match(end.text, /Logout completed successfully/);
    assert.equal((await browser.open(sp.plain, { manual: true })).name, 'organisation');
    assert.equal((await browser.open(rp.plain, { manual: true })).name, 'organisation');
  });

  test("lose Stile's session by a logout at mod_auth_openidc", async () => {
    const { browser } = await loggedInAtBoth();
    let page = await browser.open(`${rp.redirectUri}?logout=${encodeURIComponent(rpLoggedOut)}`);
    if (page.name === 'logout-confirm') page = await page.submit();
    assert.equal(page.url, rpLoggedOut);
    assert.equal((await browser.open(sp.stepup, { manual: true })).name, 'organisation');
  });
});

// Last, since it changes both sides.
test('mod_auth_mellon gets an address as its NameID once its metadata asks for that', async () => {
  const address = `${mellon.url}/mfa`;
  await world.restart({
    services: [{ name: 'mellon', subject: 'mail', saml: { metadata: mellon.metadata } }],
  });
  const refused = await world.browser().open(address);
  assert.deepEqual([refused.url, refused.status], [`${mellon.url}/mellon/postResponse`, 401]);

  const [format] = codeBlocks('recipes/mod_auth_mellon.md', 'An address as the user name');
  const metadata = readFileSync(mellon.metadata, 'utf8');
  writeFileSync(mellon.metadata, metadata.replace('<AssertionConsumerService', `${format}$&`));
  await peers.run('trust', '--issuer', `${world.baseUrl}/oidc`);
  const { browser, page } = await visit(address, 'mfa');
  assert.equal(shownBy(page).nameId, 'alena.novakova@mfa.example');
  const logout = `${mellon.url}/mellon/logout?ReturnTo=${address}`;
  assert.equal((await browser.open(logout, { manual: true })).name, 'organisation');
});
