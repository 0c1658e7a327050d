import { passkeyWaitsOf } from '../../login/policy/passkey-waits.ts';
import { MFA, PHISHING_RESISTANT } from '../../login/records/levels.ts';
import { sql, type Queries } from '../../platform/database.ts';
import { field } from '../../platform/browser/forms.ts';
import { factorsOf } from '../factors/factor-store.ts';
import { recoveryCodesLeft } from '../factors/recovery-codes.ts';
import { phoneEnding, phoneOf } from '../sms/phones.ts';
import type { AccountParts, Visit } from './access.ts';
import { offersLinking, organisationsOf } from './organisations.ts';

const DONE = [
  'factor-added',
  'factor-renamed',
  'factor-removed',
  'shown-once',
  'phone-set',
  'identity-added',
  'identity-not-added',
  'identity-removed',
  'identity-removed-untold',
  'nothing',
  'outdated',
];

export async function showOverview(parts: AccountParts, visit: Visit): Promise<void> {
  const { database, texts, subjects, homes } = parts;
  const { accountId, homeLogin } = visit.session;
  const factors = await factorsOf(database, accountId);
  const phone = await phoneOf(database, accountId);
  visit.show('account', {
    done: DONE.find((event) => event === field(visit.req.query, 'done')),
    person: homeLogin.attributes.displayName?.[0] ?? homeLogin.attributes.mail?.[0],
    home: homes.all().find(homeLogin.home)?.displayName ?? { en: homeLogin.homeId },
    identifier: subjects.of(visit.session, { protocol: 'account', id: 'account', pairwise: false })
      .subject,
    factors: factors.sort((one, other) => one.createdAt - other.createdAt),
    passkeyWaits: await passkeyWaitsOf(parts, accountId),
    codesLeft: await recoveryCodesLeft(database, accountId),
    usesSms: texts.enabled,
    ending: phone && phoneEnding(phone),
    organisations: await organisationsOf(parts, database, visit.session),
    offersLinking: offersLinking(parts),
    logins: await recentLogins(database, accountId),
  });
}

async function recentLogins(queries: Queries, accountId: string): Promise<object[]> {
  const rows = await queries.all<{ at: number; detail: Record<string, unknown> }>(sql`
    SELECT at, detail FROM audit WHERE account_id = ${accountId} AND event = 'login'
    ORDER BY at DESC, id DESC LIMIT 50`);
  return rows
    .filter(({ detail }) => detail.protocol !== 'account')
    .slice(0, 10)
    .map(({ at, detail: { shownAs, answered } }) => {
      const withMfa = answered === MFA || answered === PHISHING_RESISTANT;
      return { at, service: shownAs, result: withMfa ? 'mfa' : answered ? 'plain' : 'refused' };
    });
}
