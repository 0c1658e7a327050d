import assert from 'node:assert/strict';
import { sql } from '../../src/platform/database.ts';
import { eventually } from './eventually.ts';

const WAITERS = sql`
  SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`;

/** Resolves once this many statements wait for a lock. */
export function untilWaiting(database, count = 1) {
  return eventually(async () => assert.equal(await database.run(WAITERS), count));
}
