import type { Key } from '../../../platform/keys/key-ring.ts';
import { messageOf } from '../../../platform/problem.ts';
import { DIGESTS, meaningOf } from '../algorithms.ts';
import { BadMessage, quoted } from '../bad-message.ts';
import { NAMESPACES } from '../names.ts';
import { attribute, child, children, childText, is, requiredChild, type Element } from '../read.ts';
import { decipher } from './aes.ts';
import { CIPHERS, KEY_TRANSPORTS, uriOf, type EncryptionMethod } from './methods.ts';
import { unwrapKey, type Oaep } from './oaep.ts';
import { parseInPlaceOf } from './plain-text.ts';

/** Each costs an RSA operation for every key that Stile holds. */
const MAX_WRAPPED_KEYS = 4;

const MASK_HASHES = new Map<string | undefined, string>(
  ['sha1', 'sha224', 'sha256', 'sha384', 'sha512'].map((hash) => [
    `${NAMESPACES.xenc11}mgf1${hash}`,
    hash,
  ]),
);

/**
 * The element in an EncryptedAssertion or EncryptedID. Anyone can encrypt to Stile: what comes out
 * is no more trusted than what went in.
 */
export function decrypted(envelope: Element, keys: readonly Key[]): Element {
  const data = requiredChild(envelope, 'xenc:EncryptedData');
  const cipher = accepted(data, CIPHERS, 'AES-GCM or AES-CBC');
  const wrappedKeys = encryptedKeysFor(data).map((element) => ({
    oaep: oaepOf(element),
    wrapped: cipherValue(element),
  }));
  try {
    const plain = decipher(cipher, firstUnwrapped(wrappedKeys, keys), cipherValue(data));
    return parseInPlaceOf(envelope, plain);
  } catch (error) {
    // Whatever failed, even a limit, the page is the same: else CBC would be an oracle.
    throw new BadMessage(`the ${envelope.localName} cannot be decrypted: ${messageOf(error)}`);
  }
}

/** The NameID of a signed Subject, whether it is plain or in an EncryptedID. */
export function nameIdOf(subject: Element | undefined, keys: readonly Key[]): Element | undefined {
  const [plain, envelope] = [child(subject, 'saml:NameID'), child(subject, 'saml:EncryptedID')];
  if (!envelope) return plain;
  if (plain) throw new BadMessage('the Subject has both a NameID and an EncryptedID');
  const nameId = decrypted(envelope, keys);
  if (!is(nameId, 'saml:NameID')) throw new BadMessage('the EncryptedID holds no NameID');
  return nameId;
}

function accepted<Method extends EncryptionMethod>(
  encrypted: Element,
  methods: readonly Method[],
  advice: string,
): Method {
  const algorithm = attribute(child(encrypted, 'xenc:EncryptionMethod'), 'Algorithm');
  const method = methods.find((one) => uriOf(one) === algorithm);
  if (method) return method;
  throw new BadMessage(
    `the ${encrypted.localName} uses ${quoted(algorithm)}, which is not accepted: ` +
      `set the identity provider to encrypt with ${advice}, or not to encrypt for Stile`,
  );
}

/** SAML lets a key lie in the data or beside it, and there be one for each recipient. */
function encryptedKeysFor(data: Element): Element[] {
  const found = [child(data, 'ds:KeyInfo'), data.parentNode].flatMap((place) =>
    children(place, 'xenc:EncryptedKey'),
  );
  if (found.length === 0 || found.length > MAX_WRAPPED_KEYS) {
    throw new BadMessage(
      `the EncryptedData has ${found.length} keys, not 1 to ${MAX_WRAPPED_KEYS}`,
    );
  }
  return found;
}

function oaepOf(encryptedKey: Element): Oaep {
  const transport = accepted(encryptedKey, KEY_TRANSPORTS, 'RSA-OAEP');
  const method = child(encryptedKey, 'xenc:EncryptionMethod');
  const hashIn = (element: Element | undefined, known: typeof DIGESTS): string =>
    element ? meaningOf(known, attribute(element, 'Algorithm'), element.localName) : 'sha1';
  return {
    hash: hashIn(child(method, 'ds:DigestMethod'), DIGESTS),
    maskHash: transport === 'rsa-oaep' ? hashIn(child(method, 'xenc11:MGF'), MASK_HASHES) : 'sha1',
    label: Buffer.from(childText(method, 'xenc:OAEPparams') ?? '', 'base64'),
  };
}

function cipherValue(encrypted: Element): Buffer {
  const value = requiredChild(requiredChild(encrypted, 'xenc:CipherData'), 'xenc:CipherValue');
  return Buffer.from(value.textContent, 'base64');
}

function firstUnwrapped(offered: { wrapped: Buffer; oaep: Oaep }[], keys: readonly Key[]): Buffer {
  for (const { wrapped, oaep } of offered) {
    for (const { privateKey } of keys) {
      const key = unwrapKey(wrapped, privateKey, oaep);
      if (key) return key;
    }
  }
  throw new Error("it is encrypted to none of Stile's keys");
}
