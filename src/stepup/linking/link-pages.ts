import { mergeEffects, type MergeEffects } from '../../accounts/identities/merge.ts';
import { sql, type Queries } from '../../platform/database.ts';
import { noteForHelpDesk } from '../help-references.ts';
import type { StepUpParts } from '../parts.ts';
import type { Waiting } from '../requests/waiting.ts';

/** Asks before anything is added, and says what becomes of the account that the identity has. */
export async function showLink(
  { database, clock }: StepUpParts,
  waiting: Waiting<'link'>,
): Promise<void> {
  const from = waiting.step.linking?.otherAccountId;
  if (from === undefined) {
    waiting.show('link-identity', { merge: undefined, losesPhone: false });
    return;
  }
  const effects = await mergeEffects(database, from, waiting.ownSession.accountId, clock());
  const merge = isBare(effects) && (await neverLoggedIn(database, from)) ? undefined : effects;
  waiting.show('link-identity', { merge, losesPhone: effects.losesPhone });
}

/** Like one that was made only to hold the phone or the code for this gate. */
function isBare({ identities, factors, sessions, importedIdentifiers }: MergeEffects): boolean {
  return identities === 1 && factors + sessions + importedIdentifiers === 0;
}

/** Only an audit log that reaches back to the account's beginning can show that. */
async function neverLoggedIn(queries: Queries, accountId: string): Promise<boolean> {
  const found = await queries.run(sql`
    SELECT FROM accounts
    WHERE id = ${accountId} AND created_at >= (SELECT min(at) FROM audit)
      AND NOT EXISTS (SELECT FROM audit WHERE account_id = accounts.id AND event = 'login')`);
  return found > 0;
}

/** The reference leads the help desk to the account that needs an activation code, if one does. */
export async function showCannotLink(
  parts: StepUpParts,
  waiting: Waiting<'cannot-link'>,
): Promise<void> {
  const { login, session, ownSession, step } = waiting;
  const helpReference =
    step.obstacle !== 'already-yours' &&
    (await noteForHelpDesk(parts, session.accountId, 'link-impossible', {
      home: login.progress.link?.home,
      into: ownSession.accountId,
      cause: step.reason,
    }));
  waiting.show('cannot-link', { helpReference });
}
