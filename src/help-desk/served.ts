import { rankOf, type Identifier } from '../accounts/identifiers.ts';
import type { Operation } from '../accounts/operation.ts';
import { homeOfPerson } from '../login/homes/caller-home.ts';
import type { LoginParts } from '../login/pipeline/parts.ts';
import { askDirectory } from '../login/policy/ask-directory.ts';
import type { HomeFacts } from '../login/records/directory.ts';
import { isInScope } from '../login/records/scopes.ts';
import { sql } from '../platform/database.ts';
import { Problem } from '../platform/problem.ts';
import type { DeskParts } from './parts.ts';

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
    entitlementsOf: (operation, accountId) => entitlementsOf(login, operation, accountId),
  };
}

interface StoredIdentity {
  home: string;
  mail: string | null;
  identifiers: (Identifier | { kind: 'expected'; value: string })[];
}

/** Asks about each identity. */
async function entitlementsOf(
  login: LoginParts,
  { transaction }: Operation,
  accountId: string,
): Promise<string[]> {
  const identities = await transaction.all<StoredIdentity>(sql`
    SELECT home, mail, array(SELECT json_build_object('kind', kind, 'value', value)
                             FROM identifiers WHERE identity_id = identities.id) AS identifiers
    FROM identities WHERE account_id = ${accountId}`);

  const answers = identities.map(async (identity) => {
    const homeLogin = asAtLogin(login, identity);
    const answer = await askDirectory(login, { accountId, homeLogin }, HELP_DESK_SERVICE);
    if (answer?.kind === 'failed') {
      throw new Problem('unavailable', `the directory cannot say who is staff: ${answer.cause}`);
    }
    return answer?.kind === 'known' ? (answer.attributes.eduPersonEntitlement ?? []) : [];
  });
  return (await Promise.all(answers)).flat();
}

/** As much of a login as is kept. A name that waits for its first login is taken for an eppn. */
function asAtLogin({ homes }: LoginParts, { home, mail, ...stored }: StoredIdentity): HomeFacts {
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
