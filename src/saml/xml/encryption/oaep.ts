import {
  constants,
  createHash,
  privateDecrypt,
  timingSafeEqual,
  type KeyObject,
} from 'node:crypto';

export interface Oaep {
  hash: string;
  maskHash: string;
  label: Buffer;
}

/** Undefined if it was not wrapped for this key, for whichever reason. */
export function unwrapKey(wrapped: Buffer, key: KeyObject, oaep: Oaep): Buffer | undefined {
  const { hash, maskHash, label } = oaep;
  try {
    // Node takes one hash for both uses, and XML Encryption's default mixes two.
    return hash === maskHash
      ? privateDecrypt({ key, oaepHash: hash, oaepLabel: label }, wrapped)
      : decoded(privateDecrypt({ key, padding: constants.RSA_NO_PADDING }, wrapped), oaep);
  } catch {
    return undefined;
  }
}

/** RFC 8017, 7.1.2, step 3. No branch may tell which check failed: that is Manger's oracle. */
function decoded(encoded: Buffer, { hash, maskHash, label }: Oaep): Buffer | undefined {
  const labelHash = createHash(hash).update(label).digest();
  const maskedSeed = encoded.subarray(1, 1 + labelHash.length);
  const maskedBlock = encoded.subarray(1 + labelHash.length);
  const seed = unmasked(maskedSeed, maskedBlock, maskHash);
  const block = unmasked(maskedBlock, seed, maskHash);

  const expected = Buffer.concat([Buffer.of(0), labelHash]);
  const found = Buffer.concat([encoded.subarray(0, 1), block.subarray(0, labelHash.length)]);
  let wrong = Number(!timingSafeEqual(expected, found));
  // Zeros follow, then a one, then the key.
  let [inPadding, keyStart] = [1, labelHash.length];
  for (const byte of block.subarray(labelHash.length)) {
    keyStart += inPadding;
    wrong |= inPadding * (byte >> 1);
    inPadding &= (byte - 1) >>> 31;
  }
  return (wrong | inPadding) === 0 ? block.subarray(keyStart) : undefined;
}

/** With the mask that MGF1 makes of the seed. */
function unmasked(masked: Buffer, seed: Buffer, hash: string): Buffer {
  let mask = Buffer.alloc(0);
  for (let counter = 0; mask.length < masked.length; counter++) {
    const next = createHash(hash)
      .update(seed)
      .update(Buffer.of(0, 0, 0, counter));
    mask = Buffer.concat([mask, next.digest()]);
  }
  return Buffer.from(masked.map((byte, at) => byte ^ mask.readUInt8(at)));
}
