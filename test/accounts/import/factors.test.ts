import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { after, test } from 'node:test';
import { MFA, PHISHING_RESISTANT } from '../../../src/login/records/levels.ts';
import { MINUTE, SECOND } from '../../../src/platform/clock.ts';
import { softwarePasskey } from '../../support/passkey.ts';
import { startWorld } from '../../support/world.ts';
import * as exported from './exports.ts';
import { assertEach, importing, totpCode } from './importing.ts';

const { fileWith, keycloakOtp, keycloakUser, privacyIdeaToken, tokenYaml } = exported;

const world = await startWorld({ config: { phishingResistant: true } });
after(() => world.close());
const { run, report, faultsOf, storingNothing, stepUp, passes } = importing(world);

const someone = () => world.person(world.homes.saml);
const tokenOf = (person, changes = {}) =>
  privacyIdeaToken({ owner: `${person.identifier}@staff`, ...changes });
const codeOf = ({ otpkey }, later = 0, settings = {}) =>
  totpCode(Buffer.from(otpkey, 'hex'), world.clock() + later, settings);
const imported = async (...tokens) =>
  (await report('factors', tokenYaml(tokens), '--idp', 'saml')).factors;

test('a token keeps its hash, digits, period and drift, a short secret, and its used step', async () => {
  const [ada, bob, eve] = [someone(), someone(), someone()];
  const info = { hashlib: 'sha512', timeStep: '60', timeShift: '-630' };
  const odd = tokenOf(ada, { secret: randomBytes(100), otplen: 8, info });
  const short = tokenOf(bob, { secret: randomBytes(10) });
  const used = tokenOf(eve, { counter: Math.floor(world.clock() / 30_000) + 20 });
  const file = tokenYaml([odd, short, used]);
  const planned = await storingNothing(() => report('factors', file, '--idp', 'saml', '--dry-run'));
  assert.deepEqual(await imported(odd, short, used), planned.factors);

  const settings = { hash: 'sha512', digits: 8, period: 60 };
  assert.equal(await passes(ada, codeOf(odd, 0, settings)), false);
  assert.equal(await passes(ada, codeOf(odd, -10 * MINUTE, settings)), true);
  assert.equal(await passes(bob, codeOf(short)), true);
  world.clock.advance(used.counter * 30_000 - world.clock());
  assert.equal(await passes(eve, codeOf(used)), false);
  assert.equal(await passes(eve, codeOf(used, 30 * SECOND)), true);
});

test('an app with a true clock works though its last code at the source was typed late', async () => {
  const ada = someone();
  const token = tokenOf(ada, { info: { timeShift: '-100' } });
  await imported(token);
  assert.equal(await passes(ada, codeOf(token)), true);
  assert.equal(await passes(ada, codeOf(token, 30 * SECOND)), true);
});

test('recovery codes come at the first step-up with the factor, and only then', async () => {
  const ada = someone();
  const token = tokenOf(ada);
  await imported(token);
  const browser = world.browser(ada);
  assert.ok((await browser.logIn(world.services.saml)).received.subject);

  const challenge = await browser.logIn(world.services.oidc, { classes: [MFA] });
  assert.match(challenge.dom.text, /the same authenticator app or token as before/);
  const page = await challenge.submit({ code: codeOf(token) });
  const codesOn = ({ dom }) =>
    dom.querySelectorAll('.recovery-code').map(({ text }) => text.trim());
  assert.equal(codesOn(page).length, 10);
  assert.deepEqual(codesOn(await browser.open(page.url)), codesOn(page));
  assert.equal((await page.submit()).received.authnClass, MFA);

  const again = await (await stepUp(ada)).submit({ code: codeOf(token, 30 * SECOND) });
  assert.equal(again.received.authnClass, MFA);
  const other = world.browser(ada);
  const lost = await other.logIn(world.services.oidc, { classes: [MFA] });
  const recovery = await other.open(`${lost.url}/recovery`);
  assert.equal((await recovery.submit({ code: codesOn(page)[0] })).name, 'choose-factor');
});

test("home's MFA earns no recovery codes, and an imported factor shuts the gate", async (t) => {
  const ada = someone();
  await world.setPhone(ada);
  const gate = await world.passGate(await stepUp(ada));
  await imported(tokenOf(ada));
  assert.notEqual((await gate.submit()).name, 'enrol-totp');

  t.after(() => world.reset());
  world.homes.saml.behaviour = { kind: 'mfa' };
  assert.equal((await stepUp(ada)).received.authnClass, MFA);
});

test('a second run changes nothing, and brings back no factor that was removed', async () => {
  const [ada, bob] = [someone(), someone()];
  const tokens = [tokenOf(ada), tokenOf(bob)];
  await imported(...tokens);
  await world.cli('user', 'reset', bob.identifier, '--idp', 'saml');
  const { unchanged, skipped, leftWithoutFactor } = await storingNothing(() => imported(...tokens));
  assert.deepEqual([unchanged, skipped, leftWithoutFactor], [1, { removed: 1 }, [bob.identifier]]);
});

test('a later export brings used steps, and withdraws what was disabled or given a new secret', async () => {
  const [ada, bob, eve] = [someone(), someone(), someone()];
  const [used, lost, old] = [tokenOf(ada), tokenOf(bob), tokenOf(eve)];
  await imported(used, lost, old);
  const renewed = tokenOf(eve, { serial: old.serial });
  const counter = Math.floor(world.clock() / 30_000) + 1;
  const later = await imported({ ...used, counter }, { ...lost, active: false }, renewed);
  assert.deepEqual([later.withdrawn, later.leftWithoutFactor], [2, [bob.identifier]]);

  assert.equal(
    await passes(ada, totpCode(Buffer.from(used.otpkey, 'hex'), counter * 30_000)),
    false,
  );
  assert.equal((await stepUp(bob)).name, 'mfa-impossible');
  assert.equal(await passes(eve, codeOf(old)), false);
  assert.equal(await passes(eve, codeOf(renewed)), true);
});

test('the report counts what is skipped by reason, names who is left without, and shows no secret', async () => {
  const [ada, bob, eve] = [someone(), someone(), someone()];
  const tokens = [
    tokenOf(ada),
    tokenOf(ada, { type: 'hotp' }),
    tokenOf(bob, { type: 'sms' }),
    tokenOf(bob, { active: false }),
    tokenOf(eve, { rollout_state: 'verify' }),
  ];
  const { text, key } = exported.encryptedExport(tokens);
  const refused = await storingNothing(() => run('factors', text, '--idp', 'saml'));
  assert.match(refused.stderr, /it is encrypted; put the key .* in --key-file/);

  const { stdout } = await run(
    'factors',
    text,
    '--idp',
    'saml',
    '--key-file',
    fileWith(`${key}\r\n`),
  );
  assertEach(stdout.trimEnd().split('\n'), [
    /^Factors: 1 TOTP and 0 passkeys added, 0 put in stock, 0 unchanged.$/,
    /^New accounts, for owners who had none: 1.$/,
    /^Skipped 1 token: disabled.$/,
    /^Skipped 1 token: unfinished.$/,
    /^Skipped 2 tokens: unsupported.$/,
    /^Warning: 1 owner had a factor, and will have none/,
    new RegExp(`^  ${bob.identifier}$`),
    /^Stored.$/,
  ]);
  assert.ok(!JSON.stringify(await world.audit()).includes(tokens[0].otpkey));
});

test('without --idp an owner is an imported id, and a token has only one', async () => {
  const [ada, bob] = [someone(), someone()];
  await report('accounts', `user,id\n${ada.identifier},a1\n${bob.identifier},b1`, '--idp', 'saml');
  const [token, twice] = [1, 2].map(() => privacyIdeaToken({ owner: 'a1@staff' }));
  const stranger = privacyIdeaToken({ owner: 'x1@staff' });
  const { factors } = await report(
    'factors',
    tokenYaml([token, stranger]),
    '--skip-unknown-owners',
  );
  assert.deepEqual([factors.skipped, factors.leftWithoutFactor], [{ 'unknown-owner': 1 }, ['x1']]);
  assert.equal(await passes(ada, codeOf(token)), true);

  const bobs = (one) => ({ ...one, owner: 'b1@staff' });
  assertEach(await faultsOf('factors', tokenYaml([bobs(token), twice, bobs(twice), stranger])), [
    /^line 1: the token .* belongs to another account than that of "b1"/,
    /the token .* has two owners: "b1" here, and "a1" on line/,
    /the owner "x1" is no imported id/,
  ]);
});

test('a file that is cut off after many tokens, or whose keys are ambiguous, stores nothing', async () => {
  const tokens = Array.from({ length: 5001 }, (_, n) => ({
    ...{ serial: `T${n}`, type: 'totp', active: true },
    ...{ otpkey: randomBytes(20).toString('hex'), owner: `u${n}@staff` },
  }));
  const cut = JSON.stringify(tokens).slice(0, -1);
  const ambiguous = tokenYaml([tokenOf(someone(), { otpkey: 'AB'.repeat(16) })]);
  for (const [file, cause] of [
    [cut, /it is cut off/],
    [ambiguous, /give --secret-encoding/],
  ]) {
    const { status, stderr } = await storingNothing(() => run('factors', file, '--idp', 'saml'));
    assert.equal(status, 1);
    assert.match(stderr, cause);
  }
});

const realmOf = (users, settings = {}) => JSON.stringify({ realm: 'lab', ...settings, users });

test("a Keycloak realm brings its users' ids, their homes and their apps", async () => {
  const [ada, adaElsewhere, local] = [someone(), world.person(world.homes.oidc), someone()];
  const links = { uni: ada.identifier, oidc: adaElsewhere.identifier, github: '17' };
  const users = [
    keycloakUser(links, [keycloakOtp('q7Lw0ZpXv3NcR8sYtB1m')]),
    keycloakUser({}, [keycloakOtp('a'.repeat(20))], { username: local.identifier }),
    keycloakUser({ uni: 'gone' }, [], { enabled: false }),
  ];
  assertEach(await faultsOf('factors', realmOf(users), '--map', 'uni=saml'), [
    /^user 1: Stile knows no home organisation called "github"; give --map github=NAME/,
  ]);
  const flags = ['--map', 'uni=saml', '--map', 'github='];
  const { accounts, factors } = await report('factors', realmOf(users), ...flags);
  assert.deepEqual([accounts.added, accounts.skipped], [1, { disabled: 1, noHome: 1 }]);
  assert.deepEqual(factors.leftWithoutFactor, [local.identifier]);
  await storingNothing(() => report('factors', realmOf(users), ...flags));

  const code = totpCode(Buffer.from('q7Lw0ZpXv3NcR8sYtB1m'), world.clock());
  assert.equal(await passes(adaElsewhere, code), true);
  await report('factors', realmOf(users), ...flags, '--idp', 'saml');
  for (const [person, { id }] of [
    [ada, users[0]],
    [local, users[1]],
  ]) {
    assert.equal((await world.browser(person).logIn(world.services.oidc)).received.subject, id);
  }
});

test('a passkey keeps its RP ID and counter, has a ceremony of its own, and reaches only mfa', async () => {
  const ada = someone();
  const [foreign, near] = [softwarePasskey(), softwarePasskey()];
  const credential = ({ id, publicKey }, type) =>
    exported.keycloakPasskey({ id: Buffer.from(id, 'base64url'), publicKey, counter: 5, type });
  const user = keycloakUser({ saml: ada.identifier }, [
    credential(foreign, 'webauthn'),
    credential(near, 'webauthn-passwordless'),
  ]);
  const realm = realmOf([user], { webAuthnPolicyRpId: 'old.example' });
  const { stdout } = await run('factors', realm, '--rp-id', 'localhost');
  assert.deepEqual(stdout.match(/passkeys made for \S+/g), ['passkeys made for old.example']);
  assert.match(stdout, /https:\/\/old.example\/.well-known\/webauthn lists http:\/\/localhost/);

  async function attempt(passkey, changes = {}) {
    const page = await stepUp(ada);
    const ceremonies = page.dom
      .querySelectorAll('[data-passkey-options]')
      .map((element) => JSON.parse(element.getAttribute('data-passkey-options')));
    assert.deepEqual(
      ceremonies.map(({ rpId, allowCredentials }) => [rpId, allowCredentials.map(({ id }) => id)]),
      [
        ['localhost', [near.id]],
        ['old.example', [foreign.id]],
      ],
    );
    const options = { ...ceremonies[passkey === near ? 0 : 1], ...changes };
    const answer = passkey.get(options, new URL(world.baseUrl).origin);
    return (await page.submit({ credential: JSON.stringify(answer) })).name;
  }
  assert.equal(await attempt(near), 'challenge-passkey', 'its counter is behind');
  near.counter = foreign.counter = 5;
  assert.equal(await attempt(foreign, { rpId: 'localhost' }), 'challenge-passkey');
  assert.equal(await attempt(foreign), 'recovery-codes');

  const page = await world
    .browser(ada)
    .logIn(world.services.oidc, { classes: [PHISHING_RESISTANT] });
  assert.match((await world.answer(page, near)).name, /^(choose-factor|enrol-passkey)$/);
});
