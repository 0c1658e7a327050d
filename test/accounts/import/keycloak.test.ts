import assert from 'node:assert/strict';
import { test } from 'node:test';
import { coseKey, keycloakOtp, keycloakPasskey, keycloakUser } from './exports.ts';
import { read } from './read-exports.ts';

const usersFile = (...users) => JSON.stringify({ realm: 'lab', users }, undefined, 2);
const passkey = { id: Buffer.from('fbff01', 'hex'), publicKey: coseKey(), counter: 3 };

test('a user brings their id and links, and the key of an app is the bytes of its value', async () => {
  const user = keycloakUser({ uni: 'ada@uni.example' }, [
    keycloakOtp('GEZDGNBVGY3TQOJQ', { algorithm: 'HmacSHA512', digits: 8, period: 60 }),
    keycloakOtp('GEZDGNBVGY3TQOJQ', { secretEncoding: 'BASE32' }),
    keycloakOtp('GEZDGNBVGY3TQOJQ', { subType: 'hotp', period: 0 }),
    { id: 'r', type: 'recovery-authn-codes' },
  ]);
  const { entries, keys } = await read(usersFile(user));
  assert.deepEqual(entries[0].person, {
    id: user.id,
    username: 'someone',
    enabled: true,
    links: [{ alias: 'uni', user: 'ada@uni.example' }],
  });
  const app = { kind: 'totp', drift: 0, counter: 0 };
  assert.deepEqual(keys, [
    { ...app, secret: Buffer.from('GEZDGNBVGY3TQOJQ'), hash: 'sha512', digits: 8, period: 60 },
    { ...app, secret: Buffer.from('1234567890'), hash: 'sha1', digits: 6, period: 30 },
    'unsupported',
    'unsupported',
  ]);
});

test("a passkey's RP ID is that of its policy in the realm's file, or else must be given", async () => {
  const user = keycloakUser({}, [
    keycloakPasskey(passkey),
    keycloakPasskey({ ...passkey, type: 'webauthn-passwordless' }),
  ]);
  const realm = JSON.stringify({
    id: '1',
    realm: 'lab',
    webAuthnPolicyRpId: 'example.org',
    webAuthnPolicyPasswordlessRpId: '',
  });
  await assert.rejects(read([usersFile(user), realm]), /give Keycloak's host name as --rp-id/);
  const { keys } = await read([usersFile(user), realm], { rpId: 'sso.example.org' });
  assert.deepEqual(keys[0], {
    kind: 'passkey',
    id: '-_8B',
    publicKey: passkey.publicKey.toString('base64url'),
    transports: ['usb'],
    rpId: 'example.org',
    userHandle: Buffer.from(user.id).toString('base64url'),
    counter: 3,
  });
  assert.equal(keys[1].rpId, 'sso.example.org');
});

test('the RP ID may stand after the users', async () => {
  const users = [keycloakUser({}, [keycloakPasskey(passkey)])];
  const realm = JSON.stringify({ realm: 'lab', users, webAuthnPolicyRpId: 'example.org' });
  assert.equal((await read(realm, { rpId: 'sso.example.org' })).keys[0].rpId, 'example.org');
});

test('letters of a code page are not guessed in a name', async () => {
  const file = Buffer.from(usersFile(keycloakUser({ uni: 'ji\xf8\xed' })), 'latin1');
  assert.match((await read(file)).faults[0], /^user 1: .* give --encoding/);
});

test("a disabled user's factors are disabled, and federated users are users", async () => {
  const apps = () => [keycloakOtp('12345678901234567890')];
  const { keys } = await read([
    usersFile(keycloakUser({}, apps(), { enabled: false })),
    JSON.stringify({ realm: 'lab', federatedUsers: [{ id: 'f:1:ada', credentials: apps() }] }),
  ]);
  assert.deepEqual([keys[0], keys[1].kind], ['disabled', 'totp']);
});

test('a bad user is named, and so is a file that is cut off or no export', async () => {
  const file = usersFile(
    keycloakUser({}, [{ ...keycloakOtp(''), secretData: undefined }]),
    keycloakUser({}, [keycloakPasskey({ ...passkey, publicKey: Buffer.from('no key') })]),
    keycloakUser({}, [], { id: 7 }),
  );
  const options = { rpId: 'example.org' };
  assert.deepEqual((await read(file, options)).faults, [
    'user 1: the secretData is missing; only `kc.sh export` writes it',
    'user 2: the public key is not a COSE key',
    'user 3: the user has no usable id',
  ]);
  await assert.rejects(read(file.slice(0, -3), options), /it is cut off/);
  await assert.rejects(read(file + file, options), /not valid JSON/);
  await assert.rejects(read([file, file.replace('lab', 'other')], options), /another realm/);
  await assert.rejects(read('{"name": "stile"}'), /not an export of Keycloak/);
  await assert.rejects(read('{"realm": "lab"}'), /console exports no users/);
});
