import assert from 'node:assert/strict';
import { test } from 'node:test';
import then from './0.1.0/values.json' with { type: 'json' };
import { valuesReceived } from './values.ts';

test('a service with none of the later keys gets every value that release 0.1.0 gave it', async () => {
  const now = await valuesReceived();
  assert.deepEqual(Object.keys(now), Object.keys(then));
  for (const [login, values] of Object.entries(then)) {
    const underTheSameNames = Object.keys(values).map((name) => [name, now[login][name]]);
    assert.deepEqual({ login, ...Object.fromEntries(underTheSameNames) }, { login, ...values });
  }
});
