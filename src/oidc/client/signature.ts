import { compactVerify, decodeProtectedHeader, errors, type RemoteJWKSet } from 'jose';
import { Problem } from '../../platform/problem.ts';

/** Throws unless one of the keys that home publishes signed the token. */
export async function checkSignature(token: string, keys: RemoteJWKSet): Promise<void> {
  try {
    await verifyByLatest(token, keys);
  } catch (error) {
    const isWrongKey =
      error instanceof errors.JWSSignatureVerificationFailed ||
      error instanceof errors.JWKSNoMatchingKey;
    if (!isWrongKey) throw error;
    const expected = keys
      .jwks()
      ?.keys.flatMap(({ kid }) => kid ?? [])
      .join(' ');
    const { kid } = decodeProtectedHeader(token);
    throw new Problem('bad-answer', `no key of home verifies the ID token: ${error.message}`, {
      check: 'wrong-key',
      values: { expected, received: typeof kid === 'string' ? kid : undefined },
    });
  }
}

async function verifyByLatest(token: string, keys: RemoteJWKSet): Promise<void> {
  try {
    await verifyByAny(token, keys);
  } catch (error) {
    if (!(error instanceof errors.JWSSignatureVerificationFailed)) throw error;
    // Some providers change their key and keep its kid, or have none.
    await keys.reload();
    await verifyByAny(token, keys);
  }
}

async function verifyByAny(token: string, keys: RemoteJWKSet): Promise<void> {
  try {
    await compactVerify(token, keys);
  } catch (error) {
    if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
    for await (const key of error) {
      if (await compactVerify(token, key).catch(() => false)) return;
    }
    throw new errors.JWSSignatureVerificationFailed();
  }
}
