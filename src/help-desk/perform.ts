import { attachNote } from '../accounts/audit/audit.ts';
import { Refused } from '../accounts/refused.ts';
import type { Operation } from '../accounts/operation.ts';
import type { Farewell, Logout, LogoutResult } from '../login/sessions/logout.ts';
import { sql } from '../platform/database.ts';
import { isChange, may, OPERATIONS, type OperationName } from './actor.ts';
import type { Call } from './parts.ts';

export const LONGEST_NOTE = 1000;

export interface DeskOperation extends Operation {
  /** Call before their sessions are deleted. The services are told once that is committed. */
  tellServices(of: Parameters<Logout['foresee']>[1]): Promise<void>;
  /** Their owners are told of whatever the operation records of them, where they could be before. */
  tellOwners(accountIds: string[]): Promise<void>;
}

/** Call before anything else, so that a role learns nothing from an operation that it lacks. */
export function permit({ actor, note = '' }: Call, name: OperationName): void {
  if (!may(actor, name)) {
    const message = `The role ${actor.role} may not do this. It takes the role ${OPERATIONS[name]}.`;
    throw new Refused('role', message);
  }
  if (actor.kind === 'staff' && isChange(name) && note.trim() === '') {
    throw new Refused(
      'bad-input',
      'A change needs a note of how the caller was identified.',
      'note',
    );
  }
  if (note.length > LONGEST_NOTE || /[^\P{Cc}\t\r\n]|\p{Cs}/u.test(note)) {
    const message = `The note has a control character, or more than ${LONGEST_NOTE} characters.`;
    throw new Refused('bad-input', message, 'note');
  }
}

/** Every operation passes through here: one transaction, audited under the actor and the note. */
export async function perform<Result>(
  call: Call,
  name: OperationName,
  work: (operation: DeskOperation) => Promise<Result>,
): Promise<{ result: Result } & LogoutResult> {
  permit(call, name);
  const { database, clock, logout, notices, actor, note } = call;
  const farewells: Farewell[] = [];

  const result = await database.transaction(async (transaction) => {
    // One name or home has millions of rows and another has none, so no plan suits them all.
    await transaction.run(sql`
      SELECT set_config('plan_cache_mode', 'force_custom_plan', true), set_config('jit', 'off', true)`);
    if (note) await attachNote(transaction, note.trim());
    const watch = notices.watch(transaction);
    const done = await work({
      transaction,
      actor: `${actor.kind}:${actor.name}`,
      at: clock(),
      async tellServices(of) {
        farewells.push(await logout.foresee(transaction, of));
      },
      tellOwners: (accountIds) => watch.before(...accountIds),
    });
    await watch.store();
    return done;
  });
  const told = await Promise.all(farewells.map((farewell) => farewell()));
  return { result, partial: told.some(({ partial }) => partial) };
}
