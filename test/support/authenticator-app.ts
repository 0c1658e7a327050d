import { createHmac } from 'node:crypto';
import { SECOND } from '../../src/platform/clock.ts';

const STEP = 30 * SECOND;
const BASE32 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';

/** RFC 6238 written out, so that Stile's library is not checked against itself. */
export function authenticatorApp(otpauthOrSecret: string, clock) {
  const secret = URL.parse(otpauthOrSecret)?.searchParams.get('secret') ?? otpauthOrSecret;
  const key = fromBase32(secret);
  let lastUsed = 0;

  function codeAt(time: number) {
    const counter = Buffer.alloc(8);
    counter.writeBigUInt64BE(BigInt(Math.floor(time / STEP)));
    const mac = createHmac('sha1', key).update(counter).digest();
    return String((mac.readUInt32BE(mac[19] & 0xf) & 0x7fffffff) % 1e6).padStart(6, '0');
  }

  return {
    secret,
    codeAt,
    /** A step works once, so this takes the next one, and moves the clock if that is too far ahead. */
    code() {
      const now = Math.floor(clock() / STEP);
      lastUsed = Math.max(now, lastUsed + 1);
      if (lastUsed > now + 1) clock.advance((lastUsed - now - 1) * STEP);
      return codeAt(lastUsed * STEP);
    },
    wrongCode() {
      const near = [-2, -1, 0, 1, 2].map((steps) => codeAt(clock() + steps * STEP));
      return [...'012345'].map((digit) => digit.repeat(6)).find((code) => !near.includes(code));
    },
  };
}

function fromBase32(text: string) {
  const bits = [...text.toUpperCase().replace(/[\s=]/g, '')]
    .map((letter) => BASE32.indexOf(letter).toString(2).padStart(5, '0'))
    .join('');
  return Buffer.from(bits.match(/.{8}/g).map((byte) => parseInt(byte, 2)));
}
