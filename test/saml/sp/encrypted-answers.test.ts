import assert from 'node:assert/strict';
import { after, beforeEach, test } from 'node:test';
import { fetchStileMetadata } from '../../../src/demo/parties/saml/metadata.ts';
import { encryptAssertion } from '../../../src/demo/parties/saml/xml-encryption.ts';
import { PPT } from '../../../src/login/records/levels.ts';
import { credentials } from '../../support/credentials.ts';
import { startWorld } from '../../support/world.ts';
import { ASSERTION, inTurn, replacing } from '../edits.ts';
import { assertAnswerRefused, logInWith } from '../outcomes.ts';

const world = await startWorld({ homes: { oidc: null }, services: { oidc: null } });
after(() => world.close());
beforeEach(() => world.reset());

const [stileCertificate] = (
  await fetchStileMetadata(`${world.baseUrl}/saml/sp/metadata`)
).certificates('encryption');
const encrypting =
  (cipher, certificate = stileCertificate) =>
  (xml) =>
    encryptAssertion(xml, certificate, cipher);

/** Flips bits of one byte of the encrypted data. A negative position counts from the end. */
function flipping(position, bits) {
  return replacing(/(?<=<\/ds:KeyInfo><xenc:CipherData><xenc:CipherValue>)[^<]+/, (base64) => {
    const bytes = Buffer.from(base64, 'base64');
    bytes[(position + bytes.length) % bytes.length] ^= bits;
    return bytes.toString('base64');
  });
}

test('an encrypted assertion that nobody signed is refused', async () => {
  await assertAnswerRefused(
    world,
    { sign: 'none', encrypt: 'aes256-gcm' },
    /Assertion is not signed/,
  );
});

test("an assertion encrypted to another's key is refused", async () => {
  const { certificate } = await credentials('a stranger');
  await assertAnswerRefused(
    world,
    { afterSigning: encrypting('aes256-gcm', certificate) },
    /cannot be decrypted/,
  );
});

test('a second assertion is refused inside the encryption, and beside it', async () => {
  const twice = replacing(ASSERTION, '$&$&');
  const nested = replacing(ASSERTION, (signed) =>
    signed.replace('</ds:Signature>', (end) => signed + end),
  );
  const beside = (xml) =>
    encrypting('aes256-gcm')(xml).replace(
      '</samlp:Response>',
      (end) => ASSERTION.exec(xml)[0] + end,
    );
  await assertAnswerRefused(
    world,
    { afterSigning: inTurn(twice, encrypting('aes256-gcm')) },
    /exactly one element/,
  );
  await assertAnswerRefused(
    world,
    { afterSigning: inTurn(nested, encrypting('aes256-gcm')) },
    /more than one assertion/,
  );
  await assertAnswerRefused(world, { afterSigning: beside }, /more than one assertion/);
});

for (const [name, edit] of [
  ['RSA 1.5', replacing('rsa-oaep-mgf1p', 'rsa-1_5')],
  ['Triple DES', replacing('aes128-cbc', 'tripledes-cbc')],
]) {
  test(`${name} is refused before anything is decrypted`, async () => {
    await assertAnswerRefused(
      world,
      { encrypt: 'aes128-cbc', afterSigning: edit },
      /which is not accepted/,
    );
  });
}

test('changed data in a signed Response is refused before it is decrypted', async () => {
  await assertAnswerRefused(
    world,
    { sign: 'response', encrypt: 'aes128-cbc', afterSigning: flipping(-17, 0x80) },
    /changed after signing/,
  );
});

test('the browser sees the same page whichever step of CBC decryption fails', async () => {
  const cbc = encrypting('aes128-cbc');
  const tooDeep = replacing('</saml:Assertion>', `${'<a>'.repeat(70)}${'</a>'.repeat(70)}$&`);
  const failures = [
    [inTurn(cbc, flipping(-17, 0x80)), /cannot be decrypted/],
    [inTurn(cbc, flipping(0, 0x01)), /tags of the XML do not match/],
    [inTurn(tooDeep, cbc), /64 levels/],
    [inTurn(replacing(PPT, 'urn:other'), cbc), /changed after signing/],
  ];
  const seen = new Set();
  for (const [afterSigning, cause] of failures) {
    const page = await assertAnswerRefused(world, { afterSigning }, cause);
    seen.add(
      `${page.status} ${[...page.headers.keys()]} ${page.html.replaceAll(page.reference, '')}`,
    );
  }
  assert.equal(seen.size, 1);
});

test('a key that lies beside the data, as Okta sends it, is found', async () => {
  const afterSigning = replacing(
    /<xenc:EncryptedKey>(.*<\/xenc:EncryptedKey>)(.*<\/xenc:EncryptedData>)/,
    '<ds:RetrievalMethod URI="#key"/>$2<xenc:EncryptedKey xmlns:xenc="http://www.w3.org/2001/04/xmlenc#" Id="key">$1',
  );
  const { page } = await logInWith(world, { encrypt: 'aes256-cbc', afterSigning });
  assert.equal(page.received.authnClass, PPT);
});

test('a key that lies beside the data is found with nothing that points to it', async () => {
  for (const keyInfo of ['', '$1<ds:KeyName>key</ds:KeyName></ds:KeyInfo>']) {
    const afterSigning = replacing(
      /(<ds:KeyInfo[^>]*>)<xenc:EncryptedKey>(.*<\/xenc:EncryptedKey>)<\/ds:KeyInfo>(.*<\/xenc:EncryptedData>)/,
      `${keyInfo}$3<xenc:EncryptedKey xmlns:xenc="http://www.w3.org/2001/04/xmlenc#">$2`,
    );
    const { page } = await logInWith(world, { encrypt: 'aes256-cbc', afterSigning });
    assert.equal(page.received.authnClass, PPT);
  }
});

test('a key wrapped by the OAEP of XML Encryption 1.1, with its MGF element, is unwrapped', async () => {
  const xenc11 = 'http://www.w3.org/2009/xmlenc11#';
  const afterSigning = replacing(
    /<xenc:EncryptionMethod Algorithm="[^"]*mgf1p"(\/>|><\/xenc:EncryptionMethod>)/,
    `<xenc:EncryptionMethod Algorithm="${xenc11}rsa-oaep"><MGF xmlns="${xenc11}" Algorithm="${xenc11}mgf1sha1"/></xenc:EncryptionMethod>`,
  );
  const { page } = await logInWith(world, { encrypt: 'aes128-gcm', afterSigning });
  assert.equal(page.received.authnClass, PPT);
});

test('the cause for Triple DES says what to change', async () => {
  await assertAnswerRefused(
    world,
    { encrypt: 'aes128-cbc', afterSigning: replacing('aes128-cbc', 'tripledes-cbc') },
    /tripledes-cbc.*set the identity provider to encrypt with AES-GCM or AES-CBC/,
  );
});
