import assert from 'node:assert/strict';
import { test } from 'node:test';
import { tlsWarning } from '../../../src/platform/postgres/connection-settings.ts';

const warningFor = (query: string, env = {}) =>
  tlsWarning(`postgres://stile@db.example/stile?${query}`, env);
const ROOT = `sslrootcert=${encodeURIComponent(import.meta.filename)}`;

test('every mode that meant verify-full in 0.1.0, and no longer does, gets a warning', () => {
  assert.match(warningFor('sslmode=require'), /certificate is not verified/);
  assert.match(warningFor('', { PGSSLMODE: 'require' }), /certificate is not verified/);
  assert.match(warningFor(`sslmode=require&${ROOT}`), /name is not verified/);
  assert.match(warningFor(`sslmode=verify-ca&${ROOT}`), /name is not verified/);
  assert.match(warningFor('sslmode=prefer'), /may be unencrypted/);
  assert.match(warningFor('', { PGSSLMODE: 'allow' }), /may be unencrypted/);
});

test('settings that verify all, or ask for no TLS, get none', () => {
  for (const query of ['', 'sslmode=disable', 'sslmode=verify-full', 'ssl=true', ROOT]) {
    assert.equal(warningFor(query), undefined, query);
  }
});
