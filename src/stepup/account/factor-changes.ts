import { endRecoveryCodeProofs } from '../../login/sessions/recovery-code-proofs.ts';
import type { Queries } from '../../platform/database.ts';
import { typed } from '../../platform/browser/forms.ts';
import { factorsOf, removeFactor, renameFactor, type Factor } from '../factors/factor-store.ts';
import { areRecoveryCodes, renewRecoveryCodes } from '../factors/recovery-codes.ts';
import { isFault, type Fault } from '../fault.ts';
import type { AccountParts, Visit } from './access.ts';
import { change } from './change.ts';

const LONGEST_NAME = 60;

/** The factor that the address names, looked for among the account's own. It may have been removed. */
async function namedFactor(
  queries: Queries,
  { req, session }: Visit,
): Promise<{ factor: Factor; isLast: boolean } | undefined> {
  const factors = await factorsOf(queries, session.accountId);
  const factor = factors.find(({ id }) => id === req.params.factor);
  return factor && { factor, isLast: factors.length === 1 };
}

export async function showRename(parts: AccountParts, visit: Visit, fault?: Fault): Promise<void> {
  const factor = (await namedFactor(parts.database, visit))?.factor;
  if (!factor) {
    visit.done('outdated');
    return;
  }
  const name = fault ? typed(visit.req, 'name') : factor.name;
  visit.show('rename-factor', { id: factor.id, name, longest: LONGEST_NAME, ...fault });
}

export async function rename(parts: AccountParts, visit: Visit): Promise<void> {
  const name = typed(visit.req, 'name');
  const made = await change(parts, visit, 'factor-renamed', async (transaction) => {
    const factor = (await namedFactor(transaction, visit))?.factor;
    if (!factor) return undefined;
    if (!name || name.length > LONGEST_NAME || /\p{Cc}/u.test(name)) return { fault: 'bad-name' };
    await renameFactor(transaction, factor.id, name);
    return { detail: { kind: factor.kind, name, formerly: factor.name } };
  });
  if (isFault(made)) await showRename(parts, visit, made);
  else visit.done(made.event);
}

export async function showRemove(parts: AccountParts, visit: Visit): Promise<void> {
  const named = await namedFactor(parts.database, visit);
  if (!named) {
    visit.done('outdated');
    return;
  }
  const { factor, isLast } = named;
  const { id, name } = factor;
  visit.show('remove-factor', { id, name, fault: isLast ? 'last-factor' : undefined });
}

export async function remove(parts: AccountParts, visit: Visit): Promise<void> {
  const made = await change(parts, visit, 'factor-removed', async (transaction) => {
    const named = await namedFactor(transaction, visit);
    if (!named) return undefined;
    const { factor, isLast } = named;
    if (isLast) return { fault: 'last-factor' };
    await removeFactor(transaction, factor.id);
    return { detail: { kind: factor.kind, name: factor.name } };
  });
  if (isFault(made)) await showRemove(parts, visit);
  else visit.done(made.event);
}

export async function renewCodes(parts: AccountParts, visit: Visit): Promise<void> {
  const made = await change(parts, visit, 'recovery-codes-renewed', async (transaction) => {
    await endRecoveryCodeProofs(transaction, visit.session, parts.clock());
    const codes = await renewRecoveryCodes(transaction, visit.session.accountId);
    return { secret: codes.join(' '), detail: {} };
  });
  const codes = isFault(made) ? undefined : made.secret?.split(' ');
  // A reload shows the same codes, but none that no longer work.
  const stillWork =
    codes && (await areRecoveryCodes(parts.database, visit.session.accountId, codes));
  if (stillWork) visit.show('new-codes', { codes });
  else visit.done('outdated');
}
