import { isDeepStrictEqual } from 'node:util';
import { attachIdentity } from '../../accounts/identities/attach.ts';
import { lockAccounts } from '../../accounts/operation.ts';
import { decide } from '../../login/pipeline/decide.ts';
import { newArrivalOf } from '../../login/pipeline/linking/other-account.ts';
import { findLogin } from '../../login/pipeline/login-store.ts';
import type { Farewell } from '../../login/sessions/logout.ts';
import type { Watch } from '../../notices/notices.ts';
import type { Queries } from '../../platform/database.ts';
import { saveWithReceipt } from '../requests/attempt.ts';
import { proofIsHeld } from '../enrolment/leave.ts';
import type { StepUpParts } from '../parts.ts';
import { noteWhatLinked } from '../enrolment/passkey-wait.ts';
import type { Posted } from '../requests/step-form.ts';

interface Added {
  watch: Watch;
  farewell?: Farewell;
}

/** The user has agreed: the identity joins their account, with the account that it had. */
export async function addIdentity(parts: StepUpParts, posted: Posted<'link'>): Promise<void> {
  const added = await parts.database.transaction((transaction) => add(parts, transaction, posted));
  if (!added) return posted.tooLate();

  await added.watch.send();
  await added.farewell?.();
  posted.handBack();
}

async function add(
  parts: StepUpParts,
  transaction: Queries,
  posted: Posted<'link'>,
): Promise<Added | undefined> {
  const { clock, homes, sealer, logout, notices, pages } = parts;
  const { login, ownSession, step } = posted;
  const [into, from] = [ownSession.accountId, step.linking?.otherAccountId];
  await lockAccounts(transaction, into, from ?? into);
  const arrival = newArrivalOf(homes, login.progress, clock());
  if (!arrival || !(await isStillDue(parts, transaction, posted))) return undefined;

  const watch = notices.watch(transaction, pages.languageOf(posted.res));
  await watch.before(into, from ?? into);
  const farewell = from ? await logout.foresee(transaction, { accountId: from }) : undefined;
  await noteWhatLinked(transaction, posted, clock());
  const operation = { transaction, actor: 'user', at: clock() };
  const { allowedBy } = step;
  const attached = await attachIdentity(operation, sealer, { arrival, into, from, allowedBy });
  if ('refused' in attached) return undefined;
  await saveWithReceipt(transaction, posted, { linked: true, link: undefined });
  await watch.store();
  return { watch, farewell };
}

/** Decided again with both accounts locked, so that a reset or a new factor that came first counts. */
async function isStillDue(
  parts: StepUpParts,
  transaction: Queries,
  { login, ownSession, step }: Posted<'link'>,
): Promise<boolean> {
  const latest = await findLogin(transaction, login.id, parts.clock());
  // The directory has just been asked, and must not be waited for under the locks.
  const locked = { ...parts, database: transaction, directory: undefined };
  return (
    isDeepStrictEqual(latest?.progress, login.progress) &&
    (await proofIsHeld(transaction, ownSession, step.linking?.heldProof)) &&
    isDeepStrictEqual(await decide(locked, login, ownSession), step)
  );
}
