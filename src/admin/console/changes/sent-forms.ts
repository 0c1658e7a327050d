import { DAY } from '../../../platform/clock.ts';
import { sql } from '../../../platform/database.ts';
import type { Visit } from '../visit.ts';

/** No browser keeps a cookie longer, and a form is void without its own. */
const REMEMBERED_FOR = 400 * DAY;

/**
 * Does the work unless this form has done it before, and resolves to whether it did. A reload would
 * void the code that was just read out, and Back would reset the factor that was just set up.
 */
export async function unlessSentBefore(
  { parts: { database, keys, clock }, req, session }: Visit,
  formId: string,
  work: () => Promise<void>,
): Promise<boolean> {
  const hash = keys.derive('console-form', session.accountId, req.path, formId);
  const isFirst = await database.run(sql`
    INSERT INTO form_receipts (form_hash, event, expires_at)
    VALUES (${hash}, 'console', ${new Date(clock() + REMEMBERED_FOR)}) ON CONFLICT DO NOTHING`);
  if (!isFirst) return false;
  try {
    await work();
    return true;
  } catch (error) {
    await database.run(sql`DELETE FROM form_receipts WHERE form_hash = ${hash}`);
    throw error;
  }
}
