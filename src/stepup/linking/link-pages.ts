import { mergeEffects, type MergeEffects } from '../../accounts/identities/merge.ts';
import { sql } from '../../platform/database.ts';
import { noteForHelpDesk } from '../help-references.ts';
import type { StepUpParts } from '../parts.ts';
import type { Waiting } from '../waiting.ts';

/** Asks before anything is added, and says what becomes of the account that the identity has. */
export async function showLink(parts: StepUpParts, waiting: Waiting<'link'>): Promise<void> {
  waiting.show('link-identity', { merge: await mergeToWarnOf(parts, waiting) });
}

/** Nothing is lost with an account that this login made, and that nobody has used since. */
async function mergeToWarnOf(
  { database, clock }: StepUpParts,
  { login, step, ownSession }: Waiting<'link'>,
): Promise<MergeEffects | undefined> {
  const from = step.linking?.otherAccountId;
  if (from === undefined) return undefined;
  const effects = await mergeEffects(database, from, ownSession.accountId, clock());
  const isUnused =
    from === login.progress.link?.identity?.madeAccount &&
    effects.factors + effects.sessions === 0 &&
    !(await database.first(sql`
      SELECT id FROM audit WHERE account_id = ${from} AND event = 'login' LIMIT 1`));
  return isUnused ? undefined : effects;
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
