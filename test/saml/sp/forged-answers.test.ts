import assert from 'node:assert/strict';
import { createHmac } from 'node:crypto';
import { after, beforeEach, test } from 'node:test';
import { MFA, PPT } from '../../../src/login/records/levels.ts';
import { MINUTE } from '../../../src/platform/clock.ts';
import { credentials } from '../../support/credentials.ts';
import { startWorld } from '../../support/world.ts';
import { inTurn, removing, replacing, setting } from '../edits.ts';
import { assertAnswerRefused, logInWith } from '../outcomes.ts';

const world = await startWorld({ homes: { oidc: null }, services: { oidc: null } });
after(() => world.close());
beforeEach(() => world.reset());

const stranger = await credentials('a stranger');
const minutesAhead = (minutes) => new Date(world.clock() + minutes * MINUTE).toISOString();
const dated = (element, name, minutes) => (xml) =>
  setting(element, name, minutesAhead(minutes))(xml);
const refuses = (what, behaviour, cause, kind = undefined) =>
  test(`an answer ${what} is refused`, async () => {
    await assertAnswerRefused(world, behaviour, cause, kind);
  });
const refusesSigned = (what, edit, cause, kind = undefined) =>
  refuses(what, { beforeSigning: edit }, cause, kind);

for (const sign of ['assertion', 'response', 'both']) {
  refuses(
    `whose class was raised after signing (${sign})`,
    { sign, afterSigning: replacing(PPT, MFA) },
    /changed after signing/,
  );
  refuses(
    `signed by an unlisted key that it brings along (${sign})`,
    { sign, signing: { credentials: stranger } },
    /not made by a key in its sender's metadata/,
  );
}
refuses('with no signature', { sign: 'none' }, /Assertion is not signed/);
refuses(
  'with a false outer signature around a true inner one',
  { sign: 'both', afterSigning: replacing(/<ds:SignatureValue>..../, '<ds:SignatureValue>AAAA') },
  /not made by a key/,
);
refuses(
  'with an empty signature value',
  { afterSigning: replacing(/(?<=<ds:SignatureValue>)[^<]+/, '') },
  /not made by a key/,
);
refuses('signed with SHA-1', { signing: { hash: 'sha1' } }, /SHA-1, and allowSha1 is not set/);
refuses(
  'with an HMAC under the public certificate',
  {
    afterSigning: inTurn(
      replacing('rsa-sha256', 'hmac-sha256'),
      replacing(
        /(?<=<ds:SignatureValue>)[^<]+/,
        createHmac('sha256', world.homes.saml.credentials.certificate).digest('base64'),
      ),
    ),
  },
  /unknown algorithm/,
);
refuses(
  'with a processing instruction put into a signed value',
  { afterSigning: replacing(/(?<=<saml:AttributeValue>ada)(\w)/, '<?x $1?>') },
  /changed after signing/,
);

refuses(
  'with a DTD',
  { afterSigning: (xml) => `<!DOCTYPE r [<!ENTITY e "x">]>${xml}` },
  /has a DTD/,
);
refuses('with an entity', { afterSigning: replacing(PPT, '&mfa;') }, /unknown entity/);
refuses('that is cut short', { afterSigning: (xml) => xml.slice(0, -30) }, /not well formed/);
refuses('followed by a second one', { afterSigning: (xml) => xml + xml }, /not well formed/);
refuses(
  'that is another kind of message',
  { afterSigning: replacing(/samlp:Response/g, 'samlp:LogoutResponse') },
  /not a SAML 2.0 Response/,
);
refuses(
  'of success with no assertion',
  { sign: 'response', beforeSigning: removing('Assertion') },
  /holds no assertion/,
);

refusesSigned(
  'for another audience',
  replacing(/(?<=<saml:Audience>)[^<]+/, 'https://other.example/sp'),
  /audience is "https:..other/,
);
refusesSigned('for no audience', removing('AudienceRestriction'), /names no audience/);
refusesSigned(
  'with a second restriction that leaves Stile out',
  replacing(
    '</saml:Conditions>',
    '<saml:AudienceRestriction><saml:Audience>urn:other</saml:Audience></saml:AudienceRestriction>$&',
  ),
  /audience is "urn:other"/,
);
refusesSigned(
  'for another recipient',
  setting('SubjectConfirmationData', 'Recipient', 'https://other.example/acs'),
  /recipient is "https:..other/,
);
refusesSigned(
  'for no recipient',
  setting('SubjectConfirmationData', 'Recipient'),
  /recipient is nothing/,
);
refusesSigned(
  'for another destination',
  setting('Response', 'Destination', 'https://other.example/acs'),
  /destination is/,
);
refusesSigned(
  'whose Response names another issuer',
  replacing(/(?<=<saml:Issuer>)[^<]+/, 'urn:other'),
  /issuer is "urn:other"/,
);
refusesSigned(
  'whose assertion names another issuer',
  replacing(/(?<=<saml:Assertion[^>]*><saml:Issuer>)[^<]+/, 'urn:other'),
  /issuer is "urn:other"/,
);
refusesSigned(
  'whose assertion is for another request',
  setting('SubjectConfirmationData', 'InResponseTo', '_other'),
  /answers another request/,
);
refusesSigned(
  'whose assertion is for no request',
  setting('SubjectConfirmationData', 'InResponseTo'),
  /answers another request, or none/,
);
refusesSigned('that nobody asked for', replacing(/ InResponseTo="[^"]*"/g, ''), /unsolicited/);
refusesSigned(
  'to a request that Stile never made',
  replacing(/(?<= InResponseTo=")[^"]*/g, '_other'),
  /not pending/,
  'login-gone',
);
refusesSigned(
  'for the holder of a key',
  replacing(':cm:bearer', ':cm:holder-of-key'),
  /no bearer confirmation/,
);

refusesSigned(
  'whose conditions have expired',
  dated('Conditions', 'NotOnOrAfter', -3.1),
  /expired at/,
);
refusesSigned(
  'whose confirmation has expired',
  dated('SubjectConfirmationData', 'NotOnOrAfter', -3.1),
  /expired at/,
);
refusesSigned('that never expires', replacing(/ NotOnOrAfter="[^"]*"/g, ''), /has no NotOnOrAfter/);
refusesSigned(
  'with an expiry that is no time',
  setting('Conditions', 'NotOnOrAfter', 'soon'),
  /not a time/,
);
refusesSigned('that is not yet valid', dated('Conditions', 'NotBefore', 4), /not valid before/);
refusesSigned('issued in the future', dated('Assertion', 'IssueInstant', 4), /not valid before/);
refusesSigned(
  'of a login in the future',
  dated('AuthnStatement', 'AuthnInstant', 4),
  /lies in the future/,
);
refusesSigned(
  'from a session that has ended',
  dated('AuthnStatement', 'SessionNotOnOrAfter', -4),
  /session at home ended/,
);

refusesSigned('that tells of no login', removing('AuthnStatement'), /has no AuthnStatement/);
refusesSigned(
  'with an unknown condition',
  replacing('</saml:Conditions>', '<saml:Condition/>$&'),
  /unknown condition/,
);
refusesSigned(
  'that may not be proxied',
  replacing('</saml:Conditions>', '<saml:ProxyRestriction Count="0"/>$&'),
  /may not be passed on/,
);
refusesSigned(
  'that may be proxied only to another service',
  replacing(
    '</saml:Conditions>',
    '<saml:ProxyRestriction><saml:Audience>urn:other</saml:Audience></saml:ProxyRestriction>$&',
  ),
  /may not be passed on/,
);

test('a clock that is off by under three minutes does no harm', async () => {
  for (const edit of [
    dated('Conditions', 'NotBefore', 2.9),
    dated('Conditions', 'NotOnOrAfter', -2),
  ]) {
    const { page } = await logInWith(world, { beforeSigning: edit });
    assert.equal(page.received.authnClass, PPT);
  }
});
