import {
  createDecipheriv,
  createHmac,
  createSecretKey,
  pbkdf2Sync,
  type KeyObject,
} from 'node:crypto';
import type { Element } from '../../../../platform/xml/element.ts';
import { quoted } from '../../faults.ts';
import { BadEntry, type Questions } from '../entry.ts';
import { bytesOf, decoded, numberOf } from '../fields.ts';
import { attribute, child, textAt } from './elements.ts';

const BLOCK = 16;
const MOST_ITERATIONS = 10_000_000;

/** Opens an element that has an EncryptedValue and a ValueMAC. */
export type Decrypt = (value: Element) => Buffer;

/** Asks for the key or the password of a container that is encrypted (RFC 6030, section 6). */
export async function decrypterOf(container: Element, ask: Questions): Promise<Decrypt> {
  const method = child(container, 'MACMethod');
  const encryptedMacKey = child(method, 'MACKey');
  if (child(container, 'EncryptionKey', 'X509Data')) {
    throw new Error('it is encrypted to a certificate; ask for one with a key or a password');
  }
  if (!encryptedMacKey) {
    throw new Error('it has no MACKey, without which a wrong key would go unnoticed');
  }
  const hash = hashOf('MAC', attribute(method, 'Algorithm'));
  const derivation = child(container, 'EncryptionKey', 'DerivedKey', 'KeyDerivationMethod');
  const keyLength = keyLengthOf(encryptedMacKey);
  const cipher = `aes-${keyLength * 8}-cbc`;
  const key = createSecretKey(
    derivation
      ? derivedKey(derivation, await ask.key('the password of the file'), keyLength)
      : sharedKey(await ask.key('the pre-shared key of the file, in hex'), keyLength),
  );

  const wrongKey = (): Error => new Error(`the ${derivation ? 'password' : 'key'} is wrong`);
  const macBytes = decrypt(cipher, key, cipherValueOf(encryptedMacKey));
  if (!macBytes) throw wrongKey();
  const macKey = createSecretKey(macBytes);
  let keyIsRight = false;

  return (value) => {
    const encrypted = cipherValueOf(child(value, 'EncryptedValue'));
    const mac = bytesOf(`ValueMAC of ${value.localName}`, textAt(value, 'ValueMAC'), 'base64');
    const intact = createHmac(hash, macKey).update(encrypted).digest().equals(mac);
    if (!intact && !keyIsRight) throw new Error(`${wrongKey().message}, or the file is damaged`);
    keyIsRight = true;
    const plain = intact && decrypt(cipher, key, encrypted);
    if (!plain) throw new BadEntry(`the ${value.localName} is damaged: its MAC does not match`);
    return plain;
  };
}

function keyLengthOf(encrypted: Element | undefined): number {
  const algorithm = attribute(child(encrypted, 'EncryptionMethod'), 'Algorithm') ?? '';
  const bits = /#aes(128|192|256)-cbc$/.exec(algorithm)?.[1];
  if (bits === undefined) throw new Error(`its cipher${quoted(algorithm)} is not AES-CBC`);
  return Number(bits) / 8;
}

function hashOf(what: string, algorithm = ''): string {
  const hash = /#hmac-(sha(?:1|224|256|384|512))$/.exec(algorithm)?.[1];
  if (hash === undefined) throw new Error(`its ${what}${quoted(algorithm)} is not supported`);
  return hash;
}

function sharedKey(written: string, length: number): Buffer {
  const key = decoded(written.replace(/\s/g, ''), 'hex');
  if (key?.length !== length) throw new Error(`the key must be ${length * 2} hex digits`);
  return key;
}

function derivedKey(derivation: Element, password: string, length: number): Buffer {
  const parameters = child(derivation, 'PBKDF2-params');
  if (!parameters) throw new Error('its key is not derived by PBKDF2');
  const salt = bytesOf('salt', textAt(parameters, 'Salt', 'Specified'), 'base64');
  const iterations = numberOf('IterationCount', textAt(parameters, 'IterationCount'), 0);
  if (!(iterations >= 1 && iterations <= MOST_ITERATIONS)) {
    throw new Error(`its IterationCount is not between 1 and ${MOST_ITERATIONS}`);
  }
  const prf = attribute(child(parameters, 'PRF'), 'Algorithm') ?? textAt(parameters, 'PRF');
  return pbkdf2Sync(password, salt, iterations, length, prf ? hashOf('PRF', prf) : 'sha1');
}

function cipherValueOf(encrypted: Element | undefined): Buffer {
  keyLengthOf(encrypted);
  return bytesOf('CipherValue', textAt(encrypted, 'CipherData', 'CipherValue'), 'base64');
}

/** Undefined if the padding is wrong. In XML Encryption only its last byte counts. */
function decrypt(cipher: string, key: KeyObject, bytes: Buffer): Buffer | undefined {
  if (bytes.length < 2 * BLOCK || bytes.length % BLOCK !== 0) return undefined;
  const iv = bytes.subarray(0, BLOCK);
  const decipher = createDecipheriv(cipher, key, iv).setAutoPadding(false);
  const padded = decipher.update(bytes.subarray(BLOCK));
  const padding = padded.at(-1) ?? 0;
  return padding >= 1 && padding <= BLOCK ? padded.subarray(0, -padding) : undefined;
}
