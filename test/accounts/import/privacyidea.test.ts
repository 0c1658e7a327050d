import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { test } from 'node:test';
import { asEduMfa, coseKey, encryptedExport, privacyIdeaToken, tokenYaml } from './exports.ts';
import { read } from './read-exports.ts';

const secret = Buffer.from('12345678901234567890');
const TOKEN = privacyIdeaToken({
  secret,
  serial: 'TOTP01',
  description: 'Old phone',
  owner: 'ada@uni.example@staff',
  otplen: 8,
  counter: 29_000_000,
  info: { hashlib: 'sha256', timeStep: '60', timeShift: '-215.5' },
});
const UNDERSTOOD = {
  serial: 'TOTP01',
  label: 'Old phone',
  owner: 'ada@uni.example',
  key: { kind: 'totp', secret, hash: 'sha256', digits: 8, period: 60, drift: -3, counter: 29e6 },
};
const encrypted = encryptedExport([TOKEN]);
const yamlOf = (...changes) => tokenYaml(changes.map((change) => privacyIdeaToken(change)));

for (const [how, file] of Object.entries({
  "privacyIDEA's YAML": tokenYaml([TOKEN]),
  "eduMFA's YAML": tokenYaml([asEduMfa(TOKEN)]),
  'YAML made with --b32': tokenYaml([{ ...TOKEN, otpkey: 'GEZDGNBVGY3TQOJQ'.repeat(2) }]),
  'YAML with a marker, a comment and an indent': `---\n# Tokens\n${tokenYaml([TOKEN]).replace(/^/gm, '  ')}`,
  'YAML that PowerShell saved': Buffer.from(
    `\ufeff${tokenYaml([TOKEN]).replaceAll('\n', '\r\n')}`,
    'utf16le',
  ),
  'the encrypted export': encrypted.text,
  'the encrypted export and a status text': `${encrypted.text}\nSuccessfully exported 1 tokens.`,
})) {
  test(`${how} gives the token with its own settings`, async () => {
    assert.deepEqual((await read(file, { key: encrypted.key })).tokens, [UNDERSTOOD]);
  });
}

test('a large file gives every token, and a fault its line', async () => {
  const tokens = Array.from({ length: 500 }, () => privacyIdeaToken());
  const { text, key } = encryptedExport(tokens);
  for (const file of [text, tokenYaml(tokens)]) {
    const { keys } = await read(file, { key });
    assert.deepEqual(
      keys.map(({ secret }) => secret.toString('hex')),
      tokens.map(({ otpkey }) => otpkey),
    );
  }
  const yaml = tokenYaml(tokens);
  assert.deepEqual((await read(yaml + yamlOf({ otplen: 'six' }))).faults, [
    `line ${yaml.split('\n').length}: the otplen "six" is not a number`,
  ]);
});

test('a key that looks like a number stays a key', async () => {
  const file = yamlOf({ otpkey: 'KEY' }).replace('KEY', '0123456789012345e789');
  assert.equal((await read(file)).keys[0].secret.toString('hex'), '0123456789012345e789');
});

test('a key that is both hex and base32 is asked about, unless another key tells', async () => {
  const otpkey = 'ABCDEF234567ABCDEF234567ABCDEF23';
  const length = async (file, options = {}) => (await read(file, options)).keys[0].secret.length;
  await assert.rejects(read(yamlOf({ otpkey })), /was asked/);
  assert.equal(await length(yamlOf({ otpkey }), { answer: 'base32' }), 20);
  assert.equal(await length(yamlOf({ otpkey }), { secretEncoding: 'hex' }), 16);
  assert.equal(await length(yamlOf({ otpkey }, { secret })), 16);
  assert.equal(await length(yamlOf({ otpkey }, { otpkey: 'Z'.repeat(32) })), 20);
  assert.match(
    (await read(yamlOf({ secret }, { otpkey: 'Z'.repeat(32) }))).faults[0],
    /^line \d+: the otpkey is not hex$/,
  );
});

test('the shift that privacyIDEA records for a true clock is no drift', async () => {
  const shifts = ['-44.9', '-15', '0', '14.0', '75', '-135'];
  const { keys } = await read(yamlOf(...shifts.map((timeShift) => ({ info: { timeShift } }))));
  assert.deepEqual(
    keys.map(({ drift }) => drift),
    [0, 0, 0, 0, 3, -4],
  );
});

test('tokens that cannot be used are skipped, each with its reason', async () => {
  const cases = [
    ['disabled', { active: false }],
    ['disabled', { revoked: true }],
    ['disabled', { locked: true }],
    ['unfinished', { rollout_state: 'verify' }],
    ['unfinished', { rollout_state: 'clientwait', active: false }],
    ['expired', { info: { validity_period_end: '2026-01-15T00:30+0100' } }],
    ['not-yet-valid', { info: { validity_period_start: '2026-02-01T00:00+0000' } }],
    ['unsupported', { type: 'hotp' }],
    ['unsupported', { type: 'push', otpkey: 'no key' }],
    ['unsupported', { info: { hashlib: 'md5' } }],
    ['unsupported', { otplen: 4 }],
    ['unsupported', { secret: randomBytes(9) }],
  ];
  const { keys } = await read(yamlOf(...cases.map(([, change]) => change)));
  assert.deepEqual(
    keys,
    cases.map(([reason]) => reason),
  );
});

test('both kinds of passkey are read, and a U2F key gets its curve', async () => {
  const [id, x, y] = [randomBytes(32), randomBytes(32), randomBytes(32)];
  const [publicKey, relying_party_id] = [coseKey(x, y).toString('base64url'), 'Example.org'];
  const pubKey = coseKey(x, y, { curve: false }).toString('hex');
  const { keys } = await read(
    yamlOf(
      {
        type: 'webauthn',
        serial: 'WAN1',
        secret: id,
        counter: 7,
        info: { pubKey, relying_party_id },
      },
      {
        type: 'passkey',
        otpkey: id.toString('base64url'),
        info: { public_key: publicKey, sign_count: '7', fido2_user_id: 'AQID', relying_party_id },
      },
    ),
  );
  const both = { kind: 'passkey', id: id.toString('base64url'), rpId: 'example.org', counter: 7 };
  const withCurve = Buffer.from(`a5${pubKey.slice(2)}2001`, 'hex').toString('base64url');
  assert.deepEqual(keys, [
    { ...both, transports: [], publicKey: withCurve, userHandle: 'V0FOMQ' },
    { ...both, transports: [], publicKey, userHandle: 'AQID' },
  ]);
});

test('one login in two realms is not taken for one person', async () => {
  const file = yamlOf({ owner: 'ada@staff' }, { owner: 'ada@guests' });
  await assert.rejects(read(file), /realms "staff" and "guests"; import one at a time/);
  const { tokens, keys } = await read(file, { realm: 'Staff' });
  assert.deepEqual([tokens[0].owner, tokens[1].owner, keys[1]], ['ada', undefined, 'other-realm']);
});

test('a token whose owner the source could not look up is not taken for stock', async () => {
  assert.deepEqual((await read(yamlOf({ owner: '@staff' }))).keys, ['orphaned']);
  const list = JSON.stringify([
    { ...TOKEN, owner: undefined, user: { login: '', realm: 'staff' } },
  ]);
  assert.deepEqual((await read(list)).keys, ['orphaned']);
});

test('a wrong key, a cut and another format are named, and no secret is', async () => {
  const yaml = tokenYaml([TOKEN, { ...TOKEN }]);
  for (const [file, key, cause] of [
    [encrypted.text, encryptedExport([]).key, /the key is wrong/],
    [encrypted.text, 'hunter2', /not a Fernet key/],
    [encrypted.text.slice(0, -30), encrypted.key, /it is cut off$/],
    [yaml.slice(0, yaml.lastIndexOf('type: to') + 8), '', /it is cut off/],
    [yaml.replace('otplen', '"otplen'), '', /line \d+ is not valid YAML/],
    [`ada@staff, TOTP01, ${TOKEN.otpkey}, totp, 6, None\n`, '', /CSV, which says neither/],
    [`TOTP01, ${TOKEN.otpkey}, TOTP, 6, 30\n`, '', /CSV, which says neither/],
    ['baseUrl: https://example.org\n', '', /it is not privacyIDEA's/],
    ['[]\n', '', /There is no token or user/],
  ]) {
    await assert.rejects(read(file, { key }), ({ message }) => {
      assert.match(message, cause);
      return !message.includes(TOKEN.otpkey.slice(0, 12));
    });
  }
});
