import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { after, describe, test } from 'node:test';
import { MFA, PHISHING_RESISTANT } from '../../src/login/records/levels.ts';
import { sql } from '../../src/platform/database.ts';
import { startWorld } from '../support/world.ts';
import { KEY_WITHOUT_PIN, LAPTOP, plugIn } from './authenticator.ts';
import { newcomer, newUser } from './visitor.ts';

const world = await startWorld({ config: { phishingResistant: true } });
after(() => world.close());

const { saml, oidc } = world.services;

async function atChoice(options = {}, ask = {}) {
  const user = await newcomer(world, options);
  await user.stepUp(oidc, 'send-sms', ask);
  await user.passGate();
  return user;
}

describe('an authenticator app', () => {
  test('is enrolled over one protocol, and logs in over the other', async () => {
    const user = await newcomer(world, {}, world.homes.oidc);
    await user.stepUp(saml, 'send-sms');
    await user.passGate();
    const app = await user.enrolApp('recovery-codes');
    await user.press('I have saved them');
    assert.equal((await user.received()).authnClass, MFA);

    await user.forgetSessions();
    await user.stepUp(oidc, 'challenge-totp');
    await user.enter('code', app.wrongCode(), 'challenge-totp');
    assert.match(await user.alert(), /That code is not right/);
    await user.tab.locator('#code:focus').waitFor();
    await user.tab.keyboard.type(`${app.code()}\n`);
    assert.equal((await user.received()).authnClass, MFA);
  });

  test('needs no JavaScript', async () => {
    const user = await newcomer(world, { javaScriptEnabled: false }, world.homes.oidc);
    await user.stepUp(saml, 'send-sms');
    await user.passGate();
    await user.press('Passkey', 'enrol-passkey');
    assert.match(await user.tab.innerText('main'), /Passkeys need JavaScript/);
    await user.press('Choose another method', 'choose-factor');
    await user.enrolApp('recovery-codes');
    assert.deepEqual(await user.tab.locator('.tools > :visible').allInnerTexts(), ['Download']);
    await user.press('I have saved them', 'post-onward');
    await user.press('Continue');
    assert.equal((await user.received()).authnClass, MFA);
  });
});

describe('a passkey', () => {
  async function withPasskey(device: object) {
    const user = await atChoice();
    const authenticator = await plugIn(user.tab, device);
    await user.press('Passkey', 'enrol-passkey');
    await user.press('Create a passkey', 'recovery-codes');
    await user.press('I have saved them');
    assert.equal((await user.received()).authnClass, MFA);
    return { ...user, authenticator };
  }

  async function logInAgain(user, wanted: string) {
    await user.forgetSessions();
    await user.stepUp(oidc, 'challenge-passkey', { classes: [wanted] });
    await user.press('Use my passkey');
  }

  test('that verifies its user is enrolled, and logs in as phishing-resistant', async () => {
    const user = await withPasskey(LAPTOP);
    await logInAgain(user, PHISHING_RESISTANT);
    assert.equal((await user.received()).authnClass, PHISHING_RESISTANT);
  });

  test('on a key without a PIN is a second factor, and no more', async () => {
    const user = await withPasskey(KEY_WITHOUT_PIN);
    await logInAgain(user, MFA);
    assert.equal((await user.received()).authnClass, MFA);

    await user.tab.goto(oidc.loginUrl({ classes: [PHISHING_RESISTANT] }));
    await user.press('Passkey', 'enrol-passkey');
    await user.press('Create a passkey');
    assert.match(await user.alert(), /No passkey was made/);
  });

  test('that is added beside a weaker one on the same device leaves both working', async () => {
    const user = await withPasskey(LAPTOP);
    const [weaker] = await user.authenticator.credentials();
    assert.ok(weaker.isResidentCredential);
    // As if the device had had no PIN then: Chromium's authenticator cannot be given one later.
    const accountId = await world.accountId(user.person);
    await world.database.run(sql`UPDATE factors SET level = 'mfa' WHERE account_id = ${accountId}`);

    await logInAgain(user, PHISHING_RESISTANT);
    await user.press('Passkey', 'enrol-passkey');
    await user.press('Create a passkey', 'received');
    await logInAgain(user, PHISHING_RESISTANT);
    assert.equal((await user.received()).authnClass, PHISHING_RESISTANT);

    const held = await user.authenticator.credentials();
    const stronger = held.find(({ credentialId }) => credentialId !== weaker.credentialId);
    assert.equal(held.length, 2);
    await user.authenticator.forget(stronger.credentialId);
    await logInAgain(user, MFA);
    assert.equal((await user.received()).authnClass, MFA);
  });

  test('that was not made says so, and can be tried again', async () => {
    const user = await atChoice({}, { classes: [PHISHING_RESISTANT] });
    const authenticator = await plugIn(user.tab, { ...LAPTOP, isUserVerified: false });
    await user.press('Passkey', 'enrol-passkey');
    await user.press('Create a passkey');
    assert.match(await user.alert(), /No passkey was made/);
    await authenticator.recognisesOwner(true);
    await user.press('Create a passkey', 'recovery-codes');
  });

  test('that the device has already, or has no longer, is explained in plain words', async () => {
    const user = await withPasskey(LAPTOP);
    await user.tab.goto(`${world.baseUrl}/account/factors/new`);
    await user.press('Passkey', 'enrol-passkey');
    await user.press('Create a passkey');
    assert.match(await user.alert(), /This device already holds a passkey/);

    await user.authenticator.wipe();
    await logInAgain(user, MFA);
    assert.match(await user.alert(), /found no passkey for this site/);
  });

  test('is said to be impossible in a browser that has none', async () => {
    const user = await atChoice();
    await user.tab.addInitScript(() => delete window.PublicKeyCredential);
    await user.press('Passkey', 'enrol-passkey');
    assert.match(await user.alert(), /This browser cannot use passkeys/);
  });
});

describe('recovery codes', () => {
  async function atCodes(options = {}) {
    const user = await atChoice(options);
    await user.enrolApp('recovery-codes');
    const codes = await user.recoveryCodes();
    assert.equal(codes.length, 10);
    return { ...user, codes };
  }

  test('can be copied, downloaded and printed', async () => {
    const permissions = ['clipboard-read', 'clipboard-write'];
    const { tab, press, control, codes } = await atCodes({ permissions, colorScheme: 'dark' });
    await press('Copy');
    await control('Copied').waitFor();
    assert.equal(await tab.evaluate(() => navigator.clipboard.readText()), codes.join('\n'));

    const [download] = await Promise.all([tab.waitForEvent('download'), press('Download')]);
    const [heading, , ...lines] = (await readFile(await download.path(), 'utf8')).split('\r\n');
    assert.equal(download.suggestedFilename(), 'recovery-codes.txt');
    assert.ok(heading.includes(world.baseUrl), heading);
    assert.deepEqual(lines, [...codes, '']);

    await tab.evaluate(() => void (window.print = () => (document.title = 'printing')));
    await press('Print');
    assert.equal(await tab.title(), 'printing');
    await tab.emulateMedia({ media: 'print' });
    assert.deepEqual(await tab.locator('.recovery-code:visible').allInnerTexts(), codes);
    assert.equal(await tab.locator('button:visible, .button:visible').count(), 0);
    const ink = await tab.locator('.codes').evaluate((list) => getComputedStyle(list).color);
    assert.ok(Math.max(...ink.match(/\d+/g)) < 64, `${ink} is too light for paper`);
  });

  test('are selected where the browser forbids copying', async () => {
    const { tab, press, codes } = await atCodes();
    await tab.evaluate(() => {
      navigator.clipboard.writeText = () => Promise.reject(new Error('not allowed'));
    });
    await press('Copy');
    const selected = await tab.evaluate(() => getSelection().toString());
    assert.deepEqual(selected.trim().split('\n'), codes);
  });
});

describe('after losing the device', () => {
  async function atRecovery() {
    const { person, app, recoveryCodes } = await world.enrolled();
    const user = await newUser(world, person);
    await user.stepUp(saml, 'challenge-totp');
    await user.press('I lost my device', 'challenge-recovery');
    return { ...user, lostApp: app, savedCodes: recoveryCodes };
  }

  async function expectOnlyNewAppWorks(user, newApp) {
    await user.forgetSessions();
    await user.stepUp(saml, 'challenge-totp');
    await user.enter('code', user.lostApp.code(), 'challenge-totp');
    assert.match(await user.alert(), /not right/);
    await user.enter('code', newApp.code());
    assert.equal((await user.received()).authnClass, MFA);
  }

  test('a recovery code leads to a new factor, and the lost one is removed', async () => {
    const user = await atRecovery();
    await user.enter('code', user.savedCodes[3].toLowerCase(), 'choose-factor');
    const app = await user.enrolApp('received');
    assert.equal((await user.received()).authnClass, MFA);

    await user.tab.goto(`${world.baseUrl}/account`);
    assert.match(await user.tab.innerText('main'), /9 of 10 left/);
    await user.press('Remove', 'remove-factor');
    await user.press('Remove', 'account');
    await expectOnlyNewAppWorks(user, app);
  });

  test('the help desk resets the account, and its activation code unlocks a new factor', async () => {
    const user = await atRecovery();
    assert.match(await user.tab.innerText('main'), /No codes\? The help desk/);
    const who = [user.person.identifier, '--idp', 'saml', '--json'];
    assert.equal((await world.cli('user', 'reset', ...who)).status, 0);
    const { code } = JSON.parse((await world.cli('user', 'activation-code', ...who)).stdout);

    await user.tab.goto(saml.loginUrl({ classes: [MFA], hints: [user.person.home.id] }));
    await user.press('I have an activation code', 'activation-code');
    await user.enter('code', code, 'choose-factor');
    const app = await user.enrolApp('recovery-codes');
    await user.press('I have saved them');
    assert.equal((await user.received()).authnClass, MFA);
    await expectOnlyNewAppWorks(user, app);
  });
});
