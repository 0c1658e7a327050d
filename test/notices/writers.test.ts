import assert from 'node:assert/strict';
import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

const SRC = join(import.meta.dirname, '../../src');
const CHANGE =
  /(INSERT INTO|UPDATE|DELETE FROM) (factors|recovery_codes|throttles)\b|DELETE FROM (identities|accounts)\b|\bphone = (\$|given|CASE)|UPDATE identities SET account_id/;

/** Each runs only in a transaction that has a `Watch`, and records an audit event there. */
const WATCHED = [
  'accounts/enrolment/directory-phone.ts',
  'accounts/changes.ts',
  'accounts/enrolment/confirm-passkey.ts',
  'accounts/identities/merge.ts',
  'accounts/identities/unlink.ts',
  'accounts/import/stock.ts',
  'accounts/enrolment/strict-enrolment.ts',
  'stepup/factors/factor-store.ts',
  'stepup/factors/recovery-codes.ts',
  'stepup/sms/phones.ts',
  'stepup/throttle.ts',
];

/** docs/notices.md says why, under "What is not told". */
const UNTOLD = [
  'accounts/identities/dissolve.ts',
  'accounts/identities/store-plan.ts',
  'accounts/import/factors/store-factors.ts',
];

test('whoever changes factors, phones or identities has decided whether the user is told', () => {
  const writers = globSync('**/*.ts', { cwd: SRC })
    .map((file) => file.replaceAll('\\', '/'))
    .filter((file) => !file.startsWith('demo/'))
    .filter((file) => CHANGE.test(readFileSync(join(SRC, file), 'utf8')));
  assert.deepEqual(writers.sort(), [...WATCHED, ...UNTOLD].sort());
});
