import { countryOf } from '../../accounts/values/phone-number.ts';
import type { CanText } from '../../login/pipeline/factor-options.ts';
import { HOUR } from '../../platform/clock.ts';
import { sql } from '../../platform/database.ts';
import type { Platform } from '../../platform/platform.ts';
import { concern } from '../../platform/reference.ts';
import type { SmsSender } from '../../platform/sms/sms-sender.ts';
import { randomToken } from '../../platform/tokens.ts';
import type { Fault } from '../fault.ts';

export interface SmsSettings {
  send: SmsSender;
  countries?: string[];
  perAccountPerHour: number;
  perNumberPerHour: number;
  overallPerHour: number;
}

interface Text {
  /** Each kind has the limits to itself, so that asking for codes cannot silence a notice. */
  kind: 'code' | 'notice';
  /** A notice's change. Accounts and numbers are limited for each, so a rename silences no other. */
  event?: string;
  accountId: string;
  phone: string;
  body: string;
}

/** Text messages, within the operator's limits. */
export interface Texts {
  enabled: boolean;
  canText: CanText;
  send(text: Text): Promise<Fault | undefined>;
}

export function reachableBy(sms: { countries?: string[] } | undefined): CanText {
  return (phone) => sms !== undefined && (sms.countries?.includes(countryOf(phone) ?? '') ?? true);
}

export function createTexts(platform: Platform, sms: SmsSettings | undefined): Texts {
  const { database, log, metrics } = platform;
  const canText = reachableBy(sms);

  function failed(text: Text, { fault }: Fault, cause?: string): Fault {
    const outcome = fault.replace('sms-', '');
    metrics.sms.inc({ outcome });
    log.warn({ account: text.accountId, kind: text.kind, outcome, cause }, 'SMS not sent');
    concern({ values: { provider: cause } });
    return { fault };
  }

  return {
    enabled: sms !== undefined,
    canText,
    async send(text) {
      if (!sms || !canText(text.phone)) return failed(text, { fault: 'sms-country' });
      const id = randomToken();
      if (!(await reserve(platform, sms, id, text))) return failed(text, { fault: 'sms-limit' });

      const result = await sms.send(text.phone, text.body);
      if (result.sent) {
        metrics.sms.inc({ outcome: 'sent' });
        return undefined;
      }
      // The provider's outage must not use up the user's tries.
      if (result.failure === 'busy' || result.failure === 'unavailable') {
        await database.run(sql`DELETE FROM sms_sends WHERE id = ${id}`);
      }
      return failed(text, { fault: `sms-${result.failure}` }, result.cause);
    },
  };
}

/** Counts the message against the limits, unless it would pass one. */
function reserve(
  { database, clock, keys }: Platform,
  limits: SmsSettings,
  id: string,
  { kind, event, accountId, phone }: Text,
): Promise<boolean> {
  const topic = event ? `${kind} ${event}` : kind;
  const phoneHash = keys.derive('sms-limit', phone);
  return database.transaction(async (transaction) => {
    await transaction.run(sql`SELECT pg_advisory_xact_lock(hashtext('sms_sends'))`);
    const reserved = await transaction.run(sql`
      INSERT INTO sms_sends (id, kind, account_id, phone_hash, expires_at)
      SELECT ${id}, ${topic}, ${accountId}, ${phoneHash}, ${new Date(clock() + HOUR)}
      FROM sms_sends WHERE starts_with(kind, ${kind}) AND expires_at > ${new Date(clock())}
      HAVING count(*) < ${limits.overallPerHour}
         AND count(*) FILTER (WHERE kind = ${topic} AND account_id = ${accountId})
             < ${limits.perAccountPerHour}
         AND count(*) FILTER (WHERE kind = ${topic} AND phone_hash = ${phoneHash})
             < ${limits.perNumberPerHour}`);
    return reserved === 1;
  });
}
