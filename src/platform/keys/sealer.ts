import {
  createCipheriv,
  createDecipheriv,
  createSecretKey,
  hkdfSync,
  randomBytes,
  type KeyObject,
} from 'node:crypto';

const CIPHER = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** AES-256-GCM under Stile's secret. A value opens only with the context it was sealed with. */
export interface Sealer {
  seal(plain: string, context: string): string;
  open(sealed: string, context: string): string;
  /** What every value sealed under the current secret starts with. */
  mark: string;
  /** The same for the previous secret, under which values are opened but never sealed. */
  previousMark: string | undefined;
}

export function createSealer(secret: string, previousSecret?: string): Sealer {
  const current = sealingKey(secret);
  const previous =
    previousSecret && previousSecret !== secret ? sealingKey(previousSecret) : undefined;

  return {
    mark: current.mark,
    previousMark: previous?.mark,
    seal: (plain, context) =>
      current.mark + encrypt(current.key, plain, context).toString('base64url'),
    open(sealed, context) {
      const used = [current, previous].find((one) => one && sealed.startsWith(one.mark));
      if (!used) throw new Error(`"${context}" is sealed under another secret`);
      try {
        return decrypt(used.key, Buffer.from(sealed.slice(used.mark.length), 'base64url'), context);
      } catch (error) {
        throw new Error(`"${context}" is damaged, or was sealed as something else`, {
          cause: error,
        });
      }
    },
  };
}

function encrypt(key: KeyObject, plain: string, context: string): Buffer {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv(CIPHER, key, nonce).setAAD(Buffer.from(context));
  const text = Buffer.concat([cipher.update(plain, 'utf8'), cipher.final()]);
  return Buffer.concat([nonce, cipher.getAuthTag(), text]);
}

function decrypt(key: KeyObject, bytes: Buffer, context: string): string {
  const nonce = bytes.subarray(0, NONCE_BYTES);
  const decipher = createDecipheriv(CIPHER, key, nonce, { authTagLength: TAG_BYTES })
    .setAAD(Buffer.from(context))
    .setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
  const text = bytes.subarray(NONCE_BYTES + TAG_BYTES);
  return Buffer.concat([decipher.update(text), decipher.final()]).toString('utf8');
}

function sealingKey(secret: string): { key: KeyObject; mark: string } {
  const derive = (purpose: string, bytes: number): Buffer =>
    Buffer.from(hkdfSync('sha256', secret, 'stile', purpose, bytes));
  // Node takes several times as long to set a cipher up from plain bytes.
  const key = createSecretKey(derive('sealing', 32));
  return { key, mark: `${derive('mark', 4).toString('hex')}.` };
}
