import { createHash, generateKeyPairSync, randomBytes, sign } from 'node:crypto';
import { isoCBOR } from '@simplewebauthn/server/helpers';

const [USER_PRESENT, USER_VERIFIED, HAS_CREDENTIAL] = [0x01, 0x04, 0x40];

/** An ES256 authenticator. One that `counts` raises its signature counter at each use. */
export function softwarePasskey({ userVerified = true, counts = true } = {}) {
  const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const rawId = randomBytes(32);
  const id = rawId.toString('base64url');

  function authenticatorData(rpId: string, flags: number) {
    const state = Buffer.alloc(5);
    state.writeUInt8(flags | USER_PRESENT | (passkey.userVerified ? USER_VERIFIED : 0));
    state.writeUInt32BE(passkey.counter, 1);
    return Buffer.concat([sha256(rpId), state]);
  }

  const credential = (parts: Record<string, Uint8Array>) => ({
    id,
    rawId: id,
    type: 'public-key',
    clientExtensionResults: {},
    response: Object.fromEntries(
      Object.entries(parts).map(([name, bytes]) => [
        name,
        Buffer.from(bytes).toString('base64url'),
      ]),
    ),
  });

  const passkey = {
    id,
    publicKey: Buffer.from(coseKey(publicKey)),
    userVerified,
    counter: 0,
    create({ rp, challenge }, origin: string) {
      const authData = Buffer.concat([
        authenticatorData(rp.id, HAS_CREDENTIAL),
        Buffer.alloc(16),
        Buffer.from([0, rawId.length]),
        rawId,
        coseKey(publicKey),
      ]);
      const attestation = new Map(Object.entries({ fmt: 'none', attStmt: new Map(), authData }));
      return credential({
        clientDataJSON: clientData('webauthn.create', challenge, origin),
        attestationObject: isoCBOR.encode(attestation),
      });
    },
    get({ rpId, challenge }, origin: string) {
      if (counts) passkey.counter += 1;
      const data = authenticatorData(rpId, 0);
      const clientDataJSON = clientData('webauthn.get', challenge, origin);
      const signature = sign('sha256', Buffer.concat([data, sha256(clientDataJSON)]), privateKey);
      return credential({ clientDataJSON, authenticatorData: data, signature });
    },
  };
  return passkey;
}

function clientData(type: string, challenge: string, origin: string) {
  return Buffer.from(JSON.stringify({ type, challenge, origin, crossOrigin: false }));
}

/** RFC 9053: an EC2 key, for ES256, on P-256. */
function coseKey(publicKey) {
  const { x, y } = publicKey.export({ format: 'jwk' });
  const bytes = (text: string) => Buffer.from(text, 'base64url');
  return isoCBOR.encode(
    new Map().set(1, 2).set(3, -7).set(-1, 1).set(-2, bytes(x)).set(-3, bytes(y)),
  );
}

function sha256(data: string | Buffer) {
  return createHash('sha256').update(data).digest();
}
