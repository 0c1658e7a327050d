import { cose, isoCBOR } from '@simplewebauthn/server/helpers';
import { isRpId } from '../../values/rp-id.ts';
import { quoted } from '../faults.ts';
import { BadEntry, skipped, type PasskeyKey, type Skipped } from './entry.ts';

const LONGEST_ID = 1023;
/** The labels of a COSE key. What the negative ones mean depends on its type. */
const [TYPE, ALGORITHM, CURVE] = [1, 3, -1];
const [OKP, EC2, RSA] = [1, 2, 3];
const P256 = 1;
const BYTES_OF_TYPE = new Map<unknown, number[]>([
  [OKP, [-2]],
  [EC2, [-2, -3]],
  [RSA, [-1, -2]],
]);

interface Given {
  id: Buffer;
  /** In COSE. */
  publicKey: Buffer;
  rpId: string | undefined;
  userHandle: Buffer | undefined;
  counter: number;
  transports?: string[];
}

export function passkeyKey({ id, rpId, counter, ...given }: Given): PasskeyKey | Skipped {
  if (id.length > LONGEST_ID) throw new BadEntry(`the credential ID has over ${LONGEST_ID} bytes`);
  if (!rpId) throw new BadEntry('the RP ID is missing');
  if (!isRpId(rpId)) throw new BadEntry(`the RP ID${quoted(rpId)} is not a host name`);
  const publicKey = usableKey(given.publicKey);
  if (!publicKey) return skipped('unsupported');
  return {
    kind: 'passkey',
    id: id.toString('base64url'),
    publicKey: publicKey.toString('base64url'),
    transports: (given.transports ?? []).filter((name) => /^[\w-]{1,32}$/.test(name)),
    rpId: rpId.toLowerCase(),
    userHandle: given.userHandle?.toString('base64url'),
    counter,
  };
}

function usableKey(bytes: Buffer): Buffer | undefined {
  const key = decodeKey(bytes);
  const [type, algorithm] = [key.get(TYPE), key.get(ALGORITHM)];
  const parts = BYTES_OF_TYPE.get(type);
  if (!parts || typeof algorithm !== 'number' || !cose.isCOSEAlg(algorithm)) return undefined;
  if (!parts.every((label) => key.get(label) instanceof Uint8Array)) throw notCose();
  if (type !== EC2 || key.has(CURVE)) return bytes;
  // privacyIDEA stored U2F keys without their curve, of which U2F has only one.
  return Buffer.from(isoCBOR.encode(key.set(CURVE, P256)));
}

type CoseKey = Map<number, number | Uint8Array>;

function decodeKey(bytes: Buffer): CoseKey {
  try {
    const key = isoCBOR.decodeFirst<CoseKey | undefined>(new Uint8Array(bytes));
    if (key instanceof Map) return key;
  } catch {
    // Said below.
  }
  throw notCose();
}

function notCose(): BadEntry {
  return new BadEntry('the public key is not a COSE key');
}
