import { searchAudit } from '../../accounts/audit/audit-search.ts';
import { overviewOf } from '../../accounts/search/overview.ts';
import { withoutStrangers } from '../../accounts/audit/without-strangers.ts';
import { record, type Operation } from '../../accounts/operation.ts';
import { pairwiseIdentifiersOf } from '../../accounts/at-services/pairwise-identifiers.ts';
import type { HomeLogin } from '../../login/records/home-login.ts';
import { sql } from '../../platform/database.ts';
import { timeText } from '../../platform/text/time-text.ts';
import { auditJson, overviewJson } from '../json.ts';
import type { Call } from '../parts.ts';
import { withUser, type Done, type UserName } from '../with-user.ts';

/** All that Stile holds of one person, as JSON: no secret or code, and nobody else's account. */
export function exportUser(call: Call, user: UserName): Promise<Done<object>> {
  const { scope } = call;
  return withUser(call, 'export', user, async (operation, accountId) => {
    const { transaction, at } = operation;
    await record(operation, accountId, 'exported');
    const overview = await overviewOf(transaction, accountId, at);
    const pairwise = await pairwiseIdentifiersOf(transaction, accountId);
    const everything = { accountId, limit: Number.MAX_SAFE_INTEGER - 1 };
    const { rows } = await searchAudit(transaction, everything, undefined);
    const history = await withoutStrangers(transaction, rows, call.actor.reach);
    return {
      exportedAt: timeText(at),
      account: overviewJson({ ...overview, conflicts: [] }, scope),
      pairwiseIdentifiers: pairwise.map(({ service, value }) => ({
        service,
        value: `${value}@${scope}`,
      })),
      sessions: await sessionsOf(operation, accountId),
      grants: await grantsOf(operation, accountId),
      audit: history.reverse().map((row) => auditJson(row, scope)),
    };
  });
}

/** With the attributes that home sent, which are kept only as long as the session. */
async function sessionsOf({ transaction, at }: Operation, accountId: string): Promise<object[]> {
  const rows = await transaction.all<{ login: HomeLogin; services: string[]; endsAt: number }>(sql`
    SELECT home_login AS login, ends_at AS "endsAt",
           array(SELECT service_id FROM participants WHERE session_id = sessions.id) AS services
    FROM sessions WHERE account_id = ${accountId} AND expires_at > ${new Date(at)} ORDER BY ends_at`);
  return rows.map(({ login: { home, attributes }, services, endsAt }) => ({
    home,
    attributes,
    services,
    endsAt: timeText(endsAt),
  }));
}

interface Grant {
  granted: { clientId: string; scopes: string[]; claims: object };
  expiresAt: number;
}

/** What the tokens of OIDC services say. */
async function grantsOf({ transaction, at }: Operation, accountId: string): Promise<object[]> {
  const rows = await transaction.all<Grant>(sql`
    SELECT granted, expires_at AS "expiresAt" FROM oidc_records
    WHERE account_id = ${accountId} AND expires_at > ${new Date(at)} ORDER BY expires_at`);
  return rows.map(({ granted: { clientId, scopes, claims }, expiresAt }) => ({
    clientId,
    scopes,
    claims,
    expiresAt: timeText(expiresAt),
  }));
}
