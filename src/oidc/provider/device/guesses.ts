import { ipKeyGenerator } from 'express-rate-limit';
import { MINUTE } from '../../../platform/clock.ts';
import { sql } from '../../../platform/database.ts';
import type { Platform } from '../../../platform/platform.ts';

const WRONG_CODES = 10;
const WINDOW = 5 * MINUTE;

export type WrongCode = { fault: 'wrong-device-code' } | { fault: 'wait'; wait: number };

/**
 * Lets `find` look a user code up, unless this network has tried too many wrong ones. Each try is
 * counted before it is made, and in the database, so that neither haste nor replicas gain any.
 */
export async function throttled<Found extends object>(
  { database, clock }: Platform,
  address: string,
  find: () => Promise<Found | undefined>,
): Promise<Found | WrongCode> {
  const network = ipKeyGenerator(address);
  const now = clock();
  const isOver = sql`old.expires_at <= ${new Date(now)}`;
  const counted = await database.first<{ tries: number; until: number }>(sql`
    INSERT INTO device_code_tries AS old (network, tries, expires_at)
    VALUES (${network}, 1, ${new Date(now + WINDOW)})
    ON CONFLICT (network) DO UPDATE
    SET tries = CASE WHEN ${isOver} THEN 1 ELSE old.tries + 1 END,
        expires_at = CASE WHEN ${isOver} THEN excluded.expires_at ELSE old.expires_at END
    RETURNING tries, expires_at AS until`);
  if (!counted) throw new Error('the try was not counted');
  if (counted.tries > WRONG_CODES) return { fault: 'wait', wait: counted.until - now };

  const found = await find();
  if (!found) return { fault: 'wrong-device-code' };
  await database.run(
    sql`UPDATE device_code_tries SET tries = tries - 1 WHERE network = ${network}`,
  );
  return found;
}
