import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { test } from 'node:test';
import { pskc } from './exports.ts';
import { read } from './read-exports.ts';

const secret = randomBytes(32);
const TOKEN = { serial: '007', secret, suite: 'HMAC-SHA256', digits: 8, period: 60, drift: -2 };
const KEY = { kind: 'totp', secret, hash: 'sha256', digits: 8, period: 60, drift: -2, counter: 0 };
const [key, longKey] = [randomBytes(16), randomBytes(32)];
const hex = key.toString('hex');

for (const [how, [file, answer]] of Object.entries({
  plain: [pskc([TOKEN])],
  'with a pre-shared key': [pskc([TOKEN], { key }), hex.toUpperCase()],
  'with AES-256': [pskc([TOKEN], { key: longKey }), longKey.toString('hex')],
  'with a password': [pskc([TOKEN], { password: 'heslo žluté' }), 'heslo žluté'],
  'with encrypted numbers': [
    pskc([{ ...TOKEN, period: Buffer.from('60'), drift: Buffer.from('fffffffe', 'hex') }], { key }),
    hex,
  ],
  'in UTF-16': [Buffer.from(`\ufeff${pskc([TOKEN]).replace('UTF-8', 'UTF-16')}`, 'utf16le')],
  'whose Time counts seconds': [pskc([{ ...TOKEN, time: 1_700_000_000 }])],
  "in privacyIDEA's lower case": [
    pskc([{ ...TOKEN, drift: -170.5 }], { key })
      .replace('<Suite>HMAC-SHA256', '<Suite hashalgo="sha256">')
      .replace(/<\/?[\w:]+|\w+(?==")/g, (name) => name.toLowerCase()),
    hex,
  ],
})) {
  test(`a container ${how} gives the token with its own settings`, async () => {
    assert.deepEqual((await read(file, { key: answer })).tokens, [{ serial: '007', key: KEY }]);
  });
}

test('expired tokens and other algorithms are skipped, and a used step is kept', async () => {
  const { keys } = await read(
    pskc([
      { ...TOKEN, until: '2025-12-31T23:59:59Z' },
      { ...TOKEN, type: 'hotp' },
      { ...TOKEN, until: '2030-01-01T00:00:00Z', time: 29_000_000 },
    ]),
  );
  assert.deepEqual(keys, ['expired', 'unsupported', { ...KEY, counter: 29_000_000 }]);
});

test('a large file gives every token once, whatever its comments say, and a fault its line', async () => {
  const tokens = Array.from({ length: 400 }, (_, serial) => ({ serial, secret: randomBytes(20) }));
  const file = pskc(tokens, { key }).replaceAll('<Data>', '<!-- <KeyPackage> --><Data>');
  assert.deepEqual(
    (await read(file, { key: hex })).keys.map(({ secret }) => secret),
    tokens.map(({ secret }) => secret),
  );
  const line = file.slice(0, file.indexOf('>399<')).split('\n').length;
  await assert.rejects(
    read(file.replace('>399<', '>&<'), { key: hex }),
    new RegExp(`line ${line}:`),
  );
  await assert.rejects(read(file.replace('</KeyContainer>', ''), { key: hex }), /is cut off/);
});

test('a wrong key or password is named, also when it happens to leave a valid padding', async () => {
  const file = pskc([TOKEN], { key });
  for (let attempt = 0; attempt < 60; attempt++) {
    await assert.rejects(read(file, { key: randomBytes(16).toString('hex') }), /the key is wrong/);
  }
  await assert.rejects(read(file, { key: 'abcd' }), /must be 32 hex digits/);
  await assert.rejects(read(pskc([TOKEN], { password: 'a' }), { key: 'b' }), /password is wrong/);
});

test('a secret is not taken without its MAC, and other XML is not taken at all', async () => {
  const file = pskc([TOKEN, TOKEN], { key });
  const lastMac = /<ValueMAC>[^<]*(?![^]*<ValueMAC>)/;
  assert.deepEqual((await read(file.replace(lastMac, '<ValueMAC>AAAA'), { key: hex })).faults, [
    'key package 2: the Secret is damaged: its MAC does not match',
  ]);
  await assert.rejects(read(file.replace(/<MACMethod[^]*<\/MACMethod>/, '')), /no MACKey/);
  await assert.rejects(read('<html></html>'), /XML, but not PSKC/);
  await assert.rejects(read(file.replace('?>', '?><!DOCTYPE a>')), /has a DTD/);
});

test('a key is skipped if Stile could not keep to its policy', async () => {
  for (const [policy, expected] of [
    ['<KeyUsage>CR</KeyUsage><KeyUsage>OTP</KeyUsage>', KEY],
    ['<PINPolicy PINUsageMode="Local"/>', KEY],
    ['<KeyUsage>Unlock</KeyUsage>', 'unsupported'],
    ['<PINPolicy PINUsageMode="Prepend"/>', 'unsupported'],
    ['<NumberOfTransactions>5</NumberOfTransactions>', 'unsupported'],
    ['<OnlyOnCampus xmlns="urn:example"/>', 'unsupported'],
  ]) {
    const file = pskc([TOKEN]).replace('</Data>', `</Data><Policy>${policy}</Policy>`);
    assert.deepEqual((await read(file)).keys, [expected], String(policy));
  }
});

test("privacyIDEA's None stands for the usual period and drift", async () => {
  const file = pskc([TOKEN]).replace(/>(60|-2)</g, '>None<');
  assert.deepEqual((await read(file)).keys, [{ ...KEY, period: 30, drift: 0 }]);
});
