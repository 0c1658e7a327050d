// Exports as the other systems write them, made from the descriptions of their formats.
import { createCipheriv, createHmac, pbkdf2Sync, randomBytes, randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { scratchDirectory } from '../../support/scratch.ts';

let directory: string;

export function fileWith(content: string | Buffer, name: string = randomUUID()) {
  const file = join((directory ??= scratchDirectory()), name);
  writeFileSync(file, content);
  return file;
}

/** As privacyIDEA 3.10 and later have it. */
export function privacyIdeaToken({ secret = randomBytes(20), info = {}, ...changes } = {}) {
  return {
    _hashed_pin: '',
    active: true,
    counter: 0,
    description: '',
    failcount: 0,
    info_list: { hashlib: 'sha1', timeShift: '0', timeStep: '30', tokenkind: 'software', ...info },
    locked: false,
    maxfail: 10,
    otpkey: secret.toString('hex'),
    otplen: 6,
    owner: 'n/a',
    revoked: false,
    rollout_state: '',
    serial: `TOTP${randomBytes(4).toString('hex').toUpperCase()}`,
    type: 'totp',
    window: 10,
    ...changes,
  };
}

export const asEduMfa = ({ info_list, ...token }) => ({ ...token, ...info_list });

export const tokenYaml = (tokens: object[]) =>
  stringify(tokens, {
    version: '1.1',
    sortMapEntries: true,
    aliasDuplicateObjects: false,
    singleQuote: true,
  });

function aesCbc(key: Buffer, plain: Buffer) {
  const iv = randomBytes(16);
  const cipher = createCipheriv(`aes-${key.length * 8}-cbc`, key, iv);
  return Buffer.concat([iv, cipher.update(plain), cipher.final()]);
}

/** The format `pi`, and its key. */
export function encryptedExport(tokens, key = randomBytes(32)) {
  const withUsers = tokens.map(({ owner, ...token }) => {
    const [, login, realm] = owner.match(/(.*)@(.*)/) ?? [];
    return { ...token, issuer: 'privacyIDEA', ...(login && { user: { login, realm, uid: '1' } }) };
  });
  const signed = Buffer.concat([
    Buffer.from('800000000069000000', 'hex'),
    aesCbc(key.subarray(16), Buffer.from(JSON.stringify(withUsers))),
  ]);
  const tag = createHmac('sha256', key.subarray(0, 16)).update(signed).digest();
  const padded = (bytes) => bytes.toString('base64').replaceAll('+', '-').replaceAll('/', '_');
  return { text: padded(Buffer.concat([signed, tag])), key: padded(key) };
}

export function keycloakOtp(value: string, data = {}) {
  const usual = { subType: 'totp', digits: 6, counter: 0, period: 30, algorithm: 'HmacSHA1' };
  return {
    id: randomUUID(),
    type: 'otp',
    userLabel: 'My phone',
    secretData: JSON.stringify({ value }),
    credentialData: JSON.stringify({ ...usual, ...data }),
  };
}

export function keycloakPasskey({
  id,
  publicKey,
  counter = 0,
  type = 'webauthn',
  transports = ['usb'],
}) {
  return {
    id: randomUUID(),
    type,
    userLabel: 'My key',
    secretData: '{}',
    credentialData: JSON.stringify({
      aaguid: '00000000-0000-0000-0000-000000000000',
      credentialId: id.toString('base64'),
      counter,
      credentialPublicKey: publicKey.toString('base64url'),
      attestationStatementFormat: 'none',
      transports,
    }),
  };
}

/** `links` gives the user at each alias. */
export function keycloakUser(links: object, credentials: object[] = [], changes = {}) {
  return {
    id: randomUUID(),
    username: 'someone',
    enabled: true,
    credentials: [{ id: randomUUID(), type: 'password', secretData: '{}' }, ...credentials],
    federatedIdentities: Object.entries(links).map(([identityProvider, userId]) => ({
      identityProvider,
      userId,
      userName: 'someone',
    })),
    ...changes,
  };
}

/** An ES256 key in COSE, from its coordinates. */
export function coseKey(x = randomBytes(32), y = randomBytes(32), { curve = true } = {}) {
  const start = curve ? 'a5010203262001' : 'a401020326';
  return Buffer.from(`${start}215820${x.toString('hex')}225820${y.toString('hex')}`, 'hex');
}

/** Plain, unless it is given a key or a password. */
export function pskc(
  tokens,
  { key = undefined, password = undefined, macKey = randomBytes(20) } = {},
) {
  const salt = randomBytes(8);
  if (password) key = pbkdf2Sync(password, salt, 1000, 16, 'sha1');
  const cipherData = (bytes: Buffer) =>
    `<xenc:EncryptionMethod Algorithm="http://www.w3.org/2001/04/xmlenc#aes${key.length * 8}-cbc"/>
     <xenc:CipherData><xenc:CipherValue>${bytes.toString('base64')}</xenc:CipherValue></xenc:CipherData>`;

  function value(plain: Buffer | number) {
    if (typeof plain === 'number') return `<PlainValue>${plain}</PlainValue>`;
    if (!key) return `<PlainValue>${plain.toString('base64')}</PlainValue>`;
    const encrypted = aesCbc(key, plain);
    const mac = createHmac('sha1', macKey).update(encrypted).digest('base64');
    return `<EncryptedValue>${cipherData(encrypted)}</EncryptedValue><ValueMAC>${mac}</ValueMAC>`;
  }

  const derived = `<DerivedKey xmlns="http://www.w3.org/2009/xmlenc11#">
    <KeyDerivationMethod Algorithm="http://www.rsasecurity.com/rsalabs/pkcs/schemas/pkcs-5v2-0#pbkdf2">
    <PBKDF2-params><Salt><Specified>${salt.toString('base64')}</Specified></Salt>
    <IterationCount>1000</IterationCount><KeyLength>16</KeyLength><PRF/></PBKDF2-params>
    </KeyDerivationMethod></DerivedKey>`;
  const protection =
    key &&
    `<EncryptionKey>${password ? derived : '<ds:KeyName>Order 17</ds:KeyName>'}</EncryptionKey>
     <MACMethod Algorithm="http://www.w3.org/2000/09/xmldsig#hmac-sha1"><MACKey>${cipherData(aesCbc(key, macKey))}</MACKey></MACMethod>`;
  const packages = tokens.map(
    ({
      serial,
      secret,
      type = 'totp',
      suite,
      digits = 6,
      period = 30,
      time = 0,
      drift = 0,
      until,
    }) => `
  <KeyPackage>
    <DeviceInfo><Manufacturer>oath.EX</Manufacturer><SerialNo>${serial}</SerialNo></DeviceInfo>
    <Key Id="k${serial}" Algorithm="urn:ietf:params:xml:ns:keyprov:pskc:${type}">
      <AlgorithmParameters>${suite ? `<Suite>${suite}</Suite>` : ''}<ResponseFormat Length="${digits}" Encoding="DECIMAL"/></AlgorithmParameters>
      <Data><Secret>${value(secret)}</Secret><Time>${value(time)}</Time><TimeInterval>${value(period)}</TimeInterval><TimeDrift>${value(drift)}</TimeDrift></Data>
      ${until ? `<Policy><ExpiryDate>${until}</ExpiryDate></Policy>` : ''}
    </Key>
  </KeyPackage>`,
  );
  return `<?xml version="1.0" encoding="UTF-8"?>
<KeyContainer Version="1.0" xmlns="urn:ietf:params:xml:ns:keyprov:pskc" xmlns:ds="http://www.w3.org/2000/09/xmldsig#" xmlns:xenc="http://www.w3.org/2001/04/xmlenc#">${protection ?? ''}${packages.join('')}
</KeyContainer>
`;
}
