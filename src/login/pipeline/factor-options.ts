import { sql, type Queries } from '../../platform/database.ts';
import { highest, type Level } from '../records/levels.ts';
import { NO_FACTOR_OPTIONS, type FactorOptions } from '../next-step/situation.ts';

/** Whether a text message can go to this number. Never, without an SMS provider. */
export type CanText = (phone: string) => boolean;

export async function factorOptionsOf(
  queries: Queries,
  accountId: string,
  canText: CanText,
  now: number,
): Promise<FactorOptions> {
  const row = await queries.first<{ phone: string | null; levels: Level[]; code: boolean }>(sql`
    SELECT phone,
           array(SELECT level FROM factors WHERE account_id = accounts.id) AS levels,
           EXISTS (SELECT FROM activation_codes
                   WHERE account_id = accounts.id AND expires_at > ${new Date(now)}) AS code
    FROM accounts WHERE id = ${accountId}`);
  if (!row) return NO_FACTOR_OPTIONS;
  return {
    factorLevel: row.levels.length > 0 ? highest(row.levels) : undefined,
    canBeTexted: row.phone !== null && canText(row.phone),
    hasActivationCode: row.code,
  };
}
