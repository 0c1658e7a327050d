// Other people's clients, with their defaults, on the database that 0.1.0 left.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { SAML } from '@node-saml/node-saml';
import * as client from 'openid-client';
import { MFA, stile, stopTimeAt } from '../../releases/cast.ts';
import { keptBy, keptPasskey, openRelease } from '../../releases/open.ts';
import { credentials } from '../../support/credentials.ts';
import { linkingShortCuts } from '../../support/linking.ts';

stopTimeAt(keptBy('0.1.0').madeAt + 1000);
const release = await openRelease('0.1.0', 'database');
after(() => release.close());
const { world, kept, services, browserOf, appWith } = release;
const { begin, logInAs, agree } = linkingShortCuts(world);

const [SAML_SERVICE, OIDC_SERVICE] = ['saml-pairwise', 'oidc-pairwise'];
const SUBJECT = 'urn:oasis:names:tc:SAML:attribute:pairwise-id';

const { party } = services[SAML_SERVICE];
const nodeSaml = new SAML({
  issuer: party.id,
  callbackUrl: party.acs,
  entryPoint: `${world.baseUrl}/saml/idp/sso`,
  idpCert: kept.keys.idp,
  decryptionPvk: (await credentials('lasting service')).privateKey.export({
    type: 'pkcs8',
    format: 'pem',
  }),
});
const { id: clientId, secret: clientSecret, redirectUri } = services[OIDC_SERVICE].party;
const { issuer } = await services[OIDC_SERVICE].party.discovery();
const openId = await client.discovery(new URL(issuer), clientId, clientSecret, undefined, {
  execute: [client.allowInsecureRequests],
});

async function knownAs(browser) {
  const posted = await browser.open(await nodeSaml.getAuthorizeUrlAsync('', undefined, {}));
  assert.ok(posted.next, `stopped on ${posted}`);
  const { profile } = await nodeSaml.validatePostResponseAsync(posted.next.fields);

  const ask = { redirect_uri: redirectUri, scope: 'openid' };
  const returned = await browser.open(client.buildAuthorizationUrl(openId, ask).href);
  const tokens = await client.authorizationCodeGrant(openId, new URL(returned.next.url));
  return { saml: profile[SUBJECT], oidc: tokens.claims().sub };
}

test('node-saml and openid-client know a user through an upgrade, a rename, a link and a merge', async () => {
  const toldTo = (name) =>
    kept.answers.find(({ username, service }) => username === 'app' && service === name).told;
  const before = {
    saml: toldTo(SAML_SERVICE).attributes['pairwise-id'][0],
    oidc: toldTo(OIDC_SERVICE).idToken.sub,
  };
  assert.deepEqual(await knownAs(browserOf('app')), before);

  const browser = browserOf('app');
  const attributes = { eduPersonPrincipalName: ['svoboda@saml.example'] };
  world.person(world.homes.saml, { username: 'app', attributes });
  assert.deepEqual(await knownAs(browser), before);
  assert.ok(await world.accountId({ home: world.homes.saml, identifier: 'svoboda@saml.example' }));

  const challenge = await begin(browser);
  const code = appWith(kept.app.secret).code();
  const choice = await challenge.submit({ code }, 0, { manual: true });
  world.homes.oidc.behaviour.kind = 'mfa';
  await agree(await logInAs(choice, world.person(world.homes.oidc, { username: 'Sub-1' })));
  world.reset();
  assert.deepEqual(await knownAs(browserOf('Sub-1')), before);

  await stile(world, 'user', 'merge', 'passkey', '--idp=oidc', '--into', 'Sub-1');
  assert.deepEqual(await knownAs(browserOf('passkey')), before);
  // Its user handle was made for the account that has ended.
  const asked = await browserOf('passkey').logIn(services.saml, { classes: [MFA] });
  const answered = await world.answer(
    await asked.follow('Use a passkey instead'),
    keptPasskey(kept.passkeys.passkey),
  );
  assert.equal((await services.saml.receive(answered)).authnClass, MFA);
});
