import { rankOf, type Identifier } from '../accounts/identifiers.ts';
import { homeOfPerson } from '../login/homes/caller-home.ts';
import type { LoginParts } from '../login/pipeline/parts.ts';
import { askDirectory, type DirectoryParts } from '../login/policy/ask-directory.ts';
import type { IsStaff } from '../login/policy/staff.ts';
import type { HomeFacts } from '../login/records/directory.ts';
import { isInScope } from '../login/records/scopes.ts';
import { sql, type Queries } from '../platform/database.ts';
import { Problem } from '../platform/problem.ts';
import type { AdminSettings, DeskParts } from './parts.ts';
import { isStaff } from './staff.ts';

/** What the directory is told that the service is. */
export const HELP_DESK_SERVICE = 'help-desk';

/** The help desk of a running server. */
export function servedDesk(
  login: LoginParts,
  own: Pick<DeskParts, 'admin' | 'homes' | 'resynchronise'>,
): DeskParts {
  const { database, sealer, clock, scope, logout, notices, strictEnrolment, classes } = login;
  return {
    database,
    sealer,
    clock,
    scope,
    logout,
    notices,
    strictEnrolment,
    classes,
    ...own,
    findService: (id) =>
      [...login.sides.services.values()].map((side) => side.find?.(id)).find(Boolean),
    entitlementsOf: (queries, accountId) => entitlementsOf(login, queries, accountId),
  };
}

/** What a login asks before it lets anything from home unlock a factor. */
export function staffAtLogin(admin: AdminSettings): IsStaff {
  return (parts, accountId, present) => {
    const entitled = (queries: Queries): Promise<string[]> =>
      entitlementsOf(parts, queries, accountId, present);
    return isStaff(
      { admin, scope: parts.scope, entitlementsOf: entitled },
      parts.database,
      accountId,
    ).catch((error: unknown) => {
      if (error instanceof Problem && error.finding.check === 'directory') return 'perhaps';
      throw error;
    });
  };
}

interface StoredIdentity {
  home: string;
  mail: string | null;
  identifiers: (Identifier | { kind: 'expected'; value: string })[];
}

/** Asks about each identity. One that is `present` has brought more than Stile stores. */
async function entitlementsOf(
  login: DirectoryParts,
  queries: Queries,
  accountId: string,
  present?: HomeFacts,
): Promise<string[]> {
  const identities = await queries.all<StoredIdentity>(sql`
    SELECT home, mail, array(SELECT json_build_object('kind', kind, 'value', value)
                             FROM identifiers WHERE identity_id = identities.id) AS identifiers
    FROM identities WHERE account_id = ${accountId}`);

  const stored = identities.map((identity) => asAtLogin(login, identity));
  const answers = [...stored, ...(present ? [present] : [])].map(async (homeLogin) => {
    const answer = await askDirectory(login, { accountId, homeLogin }, HELP_DESK_SERVICE);
    if (answer?.kind === 'failed') {
      throw new Problem('unavailable', `the directory cannot say who is staff: ${answer.cause}`, {
        check: 'directory',
      });
    }
    return answer?.kind === 'known' ? (answer.attributes.eduPersonEntitlement ?? []) : [];
  });
  return (await Promise.all(answers)).flat();
}

/** As much of a login as is kept. A name that waits for its first login is taken for an eppn. */
function asAtLogin(
  { homes }: DirectoryParts,
  { home, mail, ...stored }: StoredIdentity,
): HomeFacts {
  const identifiers = stored.identifiers
    .map(({ kind, value }): Identifier => ({ kind: kind === 'expected' ? 'eppn' : kind, value }))
    .sort((one, other) => rankOf(one.kind) - rankOf(other.kind));
  const facts = { home, homeId: home.slice(home.indexOf(':') + 1), identifiers, attributes: {} };
  const organisation = homeOfPerson(homes.all(), facts);
  const scoped = identifiers.filter(({ value }) => organisation && isInScope(organisation, value));
  const eppns = identifiers.filter(({ kind }) => kind === 'eppn');
  return {
    ...facts,
    attributes: {
      eduPersonPrincipalName: eppns.map(({ value }) => value),
      mail: mail === null ? [] : [mail],
      // An LDAP filter takes no identifier that is not among these.
      voPersonExternalID: [...new Set(scoped.map(({ value }) => value))],
    },
  };
}
