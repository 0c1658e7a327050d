import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { createSealer } from '../../../src/platform/keys/sealer.ts';

const sealer = createSealer('the secret');

test('any text opens as it was sealed', () => {
  const text = fc.string({ unit: 'grapheme' });
  fc.assert(
    fc.property(
      text,
      text,
      (plain, context) => sealer.open(sealer.seal(plain, context), context) === plain,
    ),
    { seed: 1 },
  );
});

test('the same text is never sealed the same way twice', () => {
  assert.notEqual(sealer.seal('text', 'context'), sealer.seal('text', 'context'));
});

test('a value moved to another account does not open', () => {
  assert.throws(() => sealer.open(sealer.seal('text', 'totp a'), 'totp b'), /"totp b" is damaged/);
});

test('a value with any byte changed, or cut short, does not open', () => {
  const bytes = Buffer.from(sealer.seal('text', 'context').slice(sealer.mark.length), 'base64url');
  for (const at of bytes.keys()) {
    for (const altered of [bytes.with(at, bytes[at] ^ 1), bytes.subarray(0, at)]) {
      const sealed = sealer.mark + Buffer.from(altered).toString('base64url');
      assert.throws(() => sealer.open(sealed, 'context'), /damaged/);
    }
  }
});

test('another secret does not open a value', () => {
  const sealed = sealer.seal('text', 'context');
  assert.throws(() => createSealer('another').open(sealed, 'context'), /another secret/);
});

test('the previous secret opens values, and seals none', () => {
  const changed = createSealer('new', 'the secret');
  assert.equal(changed.open(sealer.seal('text', 'context'), 'context'), 'text');
  assert.equal(createSealer('new').open(changed.seal('text', 'context'), 'context'), 'text');
});
