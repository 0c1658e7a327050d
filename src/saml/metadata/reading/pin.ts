import { createPublicKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { messageOf } from '../../../platform/problem.ts';

/** Who must have signed a document. */
export interface Pin {
  /** Public keys in PEM. There are several while a federation changes its key. */
  keys: string[];
  allowSha1: boolean;
}

export interface Signed {
  /** The pinned key that the signature was made with. */
  key: string;
  usesSha1: boolean;
}

const PEM_BLOCK = /-----BEGIN (CERTIFICATE|PUBLIC KEY)-----[^-]+-----END \1-----/g;

/** Only the keys count: a pinned certificate's names and dates mean nothing. */
export function readPin(certificateFile: string, allowSha1: boolean): Pin {
  try {
    const bytes = readFileSync(certificateFile);
    const blocks = bytes.toString('latin1').match(PEM_BLOCK);
    const keys = blocks?.map((pem) => createPublicKey(pem)) ?? [
      new X509Certificate(bytes).publicKey,
    ];
    return {
      keys: keys.map((key) => key.export({ type: 'spki', format: 'pem' }).toString()),
      allowSha1,
    };
  } catch (error) {
    throw new Error(`no certificate can be read from ${certificateFile} (${messageOf(error)})`, {
      cause: error,
    });
  }
}
