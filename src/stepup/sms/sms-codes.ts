import { randomInt } from 'node:crypto';
import type { Response } from 'express';
import { codeIn } from '../../accounts/values/codes.ts';
import { SMS_CODE_LIFETIME } from '../../accounts/lifetimes.ts';
import { sql, type Queries, type Sql } from '../../platform/database.ts';
import type { Fault } from '../fault.ts';
import { noteForHelpDesk } from '../help-references.ts';
import type { StepUpParts } from '../parts.ts';
import { throttled, throttleOf } from '../throttle.ts';

/** Whom a code works for, and for what. */
export interface CodeHolder {
  accountId: string;
  browser: string;
  purpose: 'gate' | 'link' | 'new-phone';
}

const heldBy = ({ accountId, browser, purpose }: CodeHolder): Sql =>
  sql`account_id = ${accountId} AND browser = ${browser} AND purpose = ${purpose}`;

/** A code that is sent replaces the earlier ones. After a time-out nobody knows, so both stand. */
export async function sendSmsCode(
  parts: StepUpParts,
  res: Response,
  holder: CodeHolder,
  phone: string,
): Promise<Fault | undefined> {
  const { database, clock, keys, pages, texts, name } = parts;
  const { accountId, browser, purpose } = holder;
  const code = String(randomInt(1_000_000)).padStart(6, '0');
  const body = pages.words(res)(`sms.${purpose}`, { code, name });
  const fault = await texts.send({ kind: 'code', accountId, phone, body });
  const detail = { purpose, cause: fault?.fault };
  await noteForHelpDesk(parts, accountId, fault ? 'sms-not-sent' : 'sms-sent', detail);
  if (fault && fault.fault !== 'sms-timed-out') return fault;

  await database.run(sql`
    WITH replaced AS (DELETE FROM sms_codes WHERE ${heldBy(holder)} AND ${!fault})
    INSERT INTO sms_codes (account_id, browser, purpose, phone, code_hash, expires_at)
    VALUES (${accountId}, ${browser}, ${purpose}, ${phone},
            ${keys.derive('sms-code', accountId, code)}, ${new Date(clock() + SMS_CODE_LIFETIME)})`);
  return fault;
}

/** The number that the holder's latest code went to, while that code lives. */
export async function textedPhone(
  queries: Queries,
  holder: CodeHolder,
  now: number,
): Promise<string | undefined> {
  const latest = await queries.first<{ phone: string }>(sql`
    SELECT phone FROM sms_codes WHERE ${heldBy(holder)} AND expires_at > ${new Date(now)}
    ORDER BY id DESC LIMIT 1`);
  return latest?.phone;
}

/** Resolves to the number that the code went to. The account must be locked. */
export async function redeemSmsCode(
  { clock, keys }: StepUpParts,
  transaction: Queries,
  holder: CodeHolder,
  typed: string,
): Promise<{ phone: string } | Fault> {
  const hash = keys.derive('sms-code', holder.accountId, codeIn(typed));
  const throttle = await throttleOf(transaction, holder.accountId);
  return throttled(transaction, holder.accountId, throttle, clock(), async () => {
    const used = await transaction.first<{ phone: string }>(sql`
      DELETE FROM sms_codes
      WHERE ${heldBy(holder)} AND code_hash = ${hash} AND expires_at > ${new Date(clock())}
      RETURNING phone`);
    if (!used) return { fault: 'wrong-sms-code' };
    await transaction.run(sql`DELETE FROM sms_codes WHERE ${heldBy(holder)}`);
    return used;
  });
}
