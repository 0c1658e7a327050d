import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { after, beforeEach, test } from 'node:test';
import { keyDescriptor } from '../../../src/demo/parties/saml/metadata.ts';
import { PPT } from '../../../src/login/records/levels.ts';
import { credentials } from '../../support/credentials.ts';
import { startWorld } from '../../support/world.ts';
import { inTurn, replacing, setting } from '../edits.ts';
import { logInWith } from '../outcomes.ts';

const second = await credentials('a second key');
const elliptic = await credentials('an elliptic key', 'ec');
const old = await credentials('an old key');

/** Nobody checks the signature on such a certificate, so its dates can be changed in place. */
function expired(certificate) {
  const der = new X509Certificate(certificate).raw.toString('latin1');
  const changed = der.replace(/\d{12}Z/g, (time) => `05${time.slice(2)}`);
  const result = new X509Certificate(Buffer.from(changed, 'latin1'));
  assert.match(result.validTo, /2005/);
  return result.toString();
}

const furtherKeys = [elliptic.certificate, second.certificate, expired(old.certificate)].map(
  (certificate) => keyDescriptor('signing', certificate),
);
const world = await startWorld({
  homes: {
    saml: {
      standIn: { editMetadata: replacing('<md:SingleSignOnService', `${furtherKeys.join('')}$&`) },
    },
    legacy: { protocol: 'saml', saml: { allowSha1: true } },
    oidc: null,
  },
  services: { oidc: null },
});
after(() => world.close());
beforeEach(() => world.reset());

function accepts(what, behaviour, home = world.homes.saml) {
  test(`an answer ${what} is accepted`, async () => {
    const person = world.person(home);
    const { page } = await logInWith(world, behaviour, person);
    assert.equal(page.received.authnClass, PPT);
    assert.equal(page.received.subject, `${await world.accountId(person)}@stile.example`);
  });
}

for (const sign of ['assertion', 'response', 'both']) {
  for (const encrypt of [undefined, 'aes128-cbc', 'aes256-cbc', 'aes128-gcm', 'aes256-gcm']) {
    accepts(`signed (${sign}) and ${encrypt ? `encrypted with ${encrypt}` : 'plain'}`, {
      sign,
      encrypt,
    });
  }
}

accepts('signed by the third listed key', { signing: { credentials: second } });
accepts('signed by the third listed key, with no KeyInfo', {
  signing: { credentials: second, keyInfo: false },
});
accepts('signed by a key whose certificate has expired', { signing: { credentials: old } });
accepts('signed with ECDSA', { signing: { credentials: elliptic } });
accepts('signed with SHA-512', { signing: { hash: 'sha512' } });
accepts(
  'signed with SHA-1, from a home that may use it',
  { signing: { hash: 'sha1' } },
  world.homes.legacy,
);

accepts('with other prefixes', {
  sign: 'both',
  beforeSigning: inTurn(replacing(/\bsaml(?=[:=])/g, 'ns1'), replacing(/\bsamlp(?=[:=])/g, 'saml')),
});
accepts('with a default namespace', {
  beforeSigning: inTurn(replacing(/(<\/?)saml:/g, '$1'), replacing(/xmlns:saml=/g, 'xmlns=')),
});
accepts('that is indented, with space around its values', {
  sign: 'both',
  beforeSigning: inTurn(
    replacing(/></g, '>\n  <'),
    replacing(/<saml:(Issuer|Audience|AuthnContextClassRef)>/g, '$&\n  '),
  ),
});
accepts('with CRLF line ends', {
  beforeSigning: replacing(/></g, '>\n<'),
  afterSigning: replacing(/\n/g, '\r\n'),
});
accepts('with a BOM and a declaration', {
  afterSigning: (xml) => `\ufeff<?xml version="1.0" encoding="utf-8"?>\n${xml}\n`,
});
accepts('with no Destination and no Issuer on the Response', {
  beforeSigning: inTurn(
    setting('Response', 'Destination'),
    replacing(/<saml:Issuer>.*?<\/saml:Issuer>/, ''),
  ),
});
accepts('with times to seven places', {
  beforeSigning: replacing(/(\d)Z"/g, (_end, digit) => `${digit}0000Z"`),
});
accepts('for one of several audiences', {
  beforeSigning: replacing('<saml:Audience>', '$&urn:other</saml:Audience>$&'),
});
accepts('for one use, and for two more proxies', {
  beforeSigning: replacing(
    '</saml:Conditions>',
    '<saml:OneTimeUse/><saml:ProxyRestriction Count="2"/>$&',
  ),
});
accepts("with values of a vendor's own type", {
  beforeSigning: replacing(
    /<saml:AttributeValue>/g,
    '<saml:AttributeValue xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:v="urn:vendor" xsi:type="v:Text">',
  ),
});
accepts('encrypted without the namespace that the Response declares', {
  encrypt: 'aes128-gcm',
  sign: 'both',
  beforeSigning: setting('Assertion', 'xmlns:saml'),
});

test('an answer in base64 lines of 76 characters is accepted', async () => {
  const browser = world.browser(world.person(world.homes.saml));
  const { next } = await browser.logIn(world.services.saml, {}, { stopAt: '/saml/sp/acs' });
  const SAMLResponse = next.fields.SAMLResponse.replace(/.{76}/g, '$&\r\n');
  const page = await browser.send({ ...next, fields: { SAMLResponse } });
  assert.equal(page.received.authnClass, PPT);
});
