import assert from 'node:assert/strict';
import { sql } from '../../src/platform/database.ts';
import { apiClient, TOKENS } from '../admin/client.ts';
import { eventually } from '../support/eventually.ts';

export const admin = { tokens: TOKENS };

export const addressOf = ({ username, home }) => `${username}@${home.scope}`;
export const queued = ({ database }) => database.all(sql`SELECT * FROM notices ORDER BY id`);
export const allSent = (world) => eventually(async () => assert.deepEqual(await queued(world), []));

/** Calls the API about one person, and expects it to succeed. */
export async function helpDesk(world, person, method: string, path: string, body = undefined) {
  const request = `${method} /users/${await world.accountId(person)}${path}`;
  const { status, text, json } = await apiClient(world, 'admin')(request, body);
  assert.equal(status, 200, text);
  return json;
}
