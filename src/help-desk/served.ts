import { rankOf, type Identifier } from '../accounts/identifiers.ts';
import type { Operation } from '../accounts/operation.ts';
import type { LoginParts } from '../login/pipeline/parts.ts';
import { askDirectory } from '../login/policy/ask-directory.ts';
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
  identifiers: Identifier[];
}

/** Asks about each identity, with as much of a login as is kept of it. */
async function entitlementsOf(
  login: LoginParts,
  { transaction }: Operation,
  accountId: string,
): Promise<string[]> {
  const identities = await transaction.all<StoredIdentity>(sql`
    SELECT home, mail, array(SELECT json_build_object('kind', kind, 'value', value)
                             FROM identifiers WHERE identity_id = identities.id) AS identifiers
    FROM identities WHERE account_id = ${accountId}`);

  const answers = identities.map(async ({ home, mail, identifiers }) => {
    const eppns = identifiers.filter(({ kind }) => kind === 'eppn').map(({ value }) => value);
    const homeLogin = {
      home,
      homeId: home.slice(home.indexOf(':') + 1),
      identifiers: identifiers.toSorted((one, other) => rankOf(one.kind) - rankOf(other.kind)),
      attributes: { eduPersonPrincipalName: eppns, mail: mail === null ? [] : [mail] },
    };
    const answer = await askDirectory(login, { accountId, homeLogin }, HELP_DESK_SERVICE);
    if (answer?.kind === 'failed') {
      throw new Problem('unavailable', `the directory cannot say who is staff: ${answer.cause}`);
    }
    return answer?.kind === 'known' ? (answer.attributes.eduPersonEntitlement ?? []) : [];
  });
  return (await Promise.all(answers)).flat();
}
