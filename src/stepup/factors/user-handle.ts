import { randomBytes } from 'node:crypto';

const HANDLE_BYTES = 32;

/**
 * An authenticator keeps one passkey for each user handle, so no two pages may share one, not even
 * two tabs of one login. It follows the nonce in the challenge, and so comes back with the answer.
 */
export function withNewUserHandle(nonce: Uint8Array): {
  userID: Uint8Array<ArrayBuffer>;
  challenge: Uint8Array<ArrayBuffer>;
} {
  const userID = new Uint8Array(randomBytes(HANDLE_BYTES));
  return { userID, challenge: new Uint8Array([...nonce, ...userID]) };
}

/** Throws unless the challenge was made of this nonce. A page from 0.1.0 has no handle in it. */
export function userHandleIn(challenge: string, nonce: Uint8Array): string | undefined {
  const bytes = Buffer.from(challenge, 'base64url');
  const handle = bytes.subarray(nonce.length);
  if (
    !bytes.subarray(0, nonce.length).equals(nonce) ||
    ![0, HANDLE_BYTES].includes(handle.length)
  ) {
    throw new Error("the challenge is not this enrolment's");
  }
  return handle.length > 0 ? handle.toString('base64url') : undefined;
}
