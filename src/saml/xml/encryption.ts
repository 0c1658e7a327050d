// This is samlify's engine, called directly: samlify writes the assertion out again around it,
// which turns a signed CR into another character, and prints every failure to standard error.
import type { KeyObject } from 'node:crypto';
import { promisify } from 'node:util';
import xmlEncryption from '@authenio/xml-encryption';
import { toPem } from 'xml-crypto';
import type { Key } from '../../platform/keys/key-ring.ts';
import { messageOf } from '../../platform/problem.ts';
import { BadMessage, quoted } from './bad-message.ts';
import { exclusiveForm, namespacesInScope } from './canonical.ts';
import { NAMESPACES } from './names.ts';
import { allChildren, attribute, child, descendants, is, parse } from './read.ts';
import { tag, writeAttributes, writeForSending, type Tag, type Written } from './write.ts';

declare module '@authenio/xml-encryption' {
  /** The key goes to node:crypto as it is, and a KeyObject need not be parsed each time. */
  export function decrypt(
    xml: XmlDocument,
    options: Omit<DecryptOptions, 'key'> & { key: KeyObject | string | Buffer },
    callback: Callback<string>,
  ): void;
}

const XENC11 = 'http://www.w3.org/2009/xmlenc11#';
const AES256_GCM = `${XENC11}aes256-gcm`;
const RSA_OAEP = `${NAMESPACES.xenc}rsa-oaep-mgf1p`;

/** The most wanted first. RSA 1.5 and Triple DES are broken, and left out. */
export const ENCRYPTION_METHODS = [
  AES256_GCM,
  `${XENC11}aes128-gcm`,
  `${NAMESPACES.xenc}aes256-cbc`,
  `${NAMESPACES.xenc}aes128-cbc`,
  RSA_OAEP,
  `${XENC11}rsa-oaep`,
];

/** The certificate is base64 DER, of an RSA key. */
export async function encrypted(assertion: Written, certificate: string): Promise<Tag> {
  const pem = toPem(certificate, 'CERTIFICATE');
  const data = await promisify(xmlEncryption.encrypt)(writeForSending(assertion), {
    pem,
    rsa_pub: pem,
    encryptionAlgorithm: AES256_GCM,
    keyEncryptionAlgorithm: RSA_OAEP,
  });
  return tag('saml:EncryptedAssertion', {}, { canonical: exclusiveForm(parse(data ?? '')) });
}

/** Anyone can encrypt to Stile: what comes out is no more trusted than what went in. */
export function decrypted(envelope: Element, keys: readonly Key[]): Element {
  checkMethods(envelope);
  moveKeyIntoData(envelope);
  const failures: string[] = [];
  for (const key of keys) {
    try {
      return parseInPlaceOf(envelope, plainText(envelope, key));
    } catch (error) {
      // Whatever failed, even a limit, the page is the same: else CBC would be an oracle.
      failures.push(messageOf(error));
    }
  }
  throw new BadMessage(`the assertion cannot be decrypted: ${quoted(failures.join('; '))}`);
}

function checkMethods(envelope: Element): void {
  // By local name alone, as the engine finds them.
  const methods = descendants(envelope).filter(({ localName }) => localName === 'EncryptionMethod');
  for (const method of methods) {
    const algorithm = method.getAttribute('Algorithm') ?? '';
    if (!ENCRYPTION_METHODS.includes(algorithm)) {
      throw new BadMessage(
        `the assertion is encrypted with ${quoted(algorithm)}, which is not accepted`,
      );
    }
  }
}

/** SAML lets the key lie beside the data, where the engine looks only if it is pointed there. */
function moveKeyIntoData(envelope: Element): void {
  const [key, another] = descendants(envelope).filter((one) => is(one, 'xenc:EncryptedKey'));
  if (key?.parentNode !== envelope || another) return;
  const keyInfo = envelope.ownerDocument.createElementNS(NAMESPACES.ds, 'KeyInfo');
  keyInfo.appendChild(key);
  const data = child(envelope, 'xenc:EncryptedData');
  data?.insertBefore(keyInfo, data.firstChild);
}

function plainText(envelope: Element, { privateKey }: Key): string {
  // Where OAEP mixes two hashes the engine does the padding itself, and then takes only PEM.
  const hasSha2 = descendants(envelope).some((one) =>
    /sha\d{3}$/.test(attribute(one, 'Algorithm') ?? ''),
  );
  let text = '';
  const options = {
    key: hasSha2 ? privateKey.export({ type: 'pkcs8', format: 'pem' }) : privateKey,
    disallowDecryptionWithInsecureAlgorithm: false,
    warnInsecureAlgorithm: false,
  };
  // It calls back before it returns.
  xmlEncryption.decrypt({ documentElement: envelope }, options, (error, result) => {
    if (error) throw error;
    text = result ?? '';
  });
  return text;
}

/** The plain text may use prefixes that are declared around its envelope. */
function parseInPlaceOf(envelope: Element, xml: string): Element {
  const declarations = namespacesInScope(envelope).map(
    ({ prefix, namespaceURI }): [string, string] => [
      prefix ? `xmlns:${prefix}` : 'xmlns',
      namespaceURI,
    ],
  );
  const context = `<context${writeAttributes(Object.fromEntries(declarations))}>`;
  const [element, another] = allChildren(parse(`${context}${xml}</context>`));
  if (!element || another) throw new BadMessage('it does not hold exactly one element');
  return element;
}
