import { createCipheriv, publicEncrypt, randomBytes } from 'node:crypto';
import { NAMESPACES } from '../../src/saml/xml/names.ts';

const { xenc } = NAMESPACES;

/** With random padding, as Java writes it, and with a key for each recipient beside the data. */
export function encryptedFor(text: string, recipients: { certificate: string }[]) {
  const [key, iv] = [randomBytes(16), randomBytes(16)];
  const padding = 16 - (Buffer.byteLength(text) % 16);
  const padded = Buffer.concat([Buffer.from(text), randomBytes(padding - 1), Buffer.of(padding)]);
  const cipher = createCipheriv('aes-128-cbc', key, iv).setAutoPadding(false);
  const part = (name, method, ...bytes) => `<${name} xmlns="${xenc}">
    <EncryptionMethod Algorithm="${xenc}${method}"/>
    <CipherData><CipherValue>${Buffer.concat(bytes).toString('base64')}</CipherValue></CipherData></${name}>`;
  const data = part('EncryptedData', 'aes128-cbc', iv, cipher.update(padded), cipher.final());
  const keys = recipients.map(({ certificate }) =>
    part('EncryptedKey', 'rsa-oaep-mgf1p', publicEncrypt(certificate, key)),
  );
  return `<saml:EncryptedID>${data}${keys.join('')}</saml:EncryptedID>`;
}
