import { userInfo } from 'node:os';
import type { Operation } from '../../accounts/operation.ts';
import type { Actor } from '../../help-desk/actor.ts';
import type { Queries } from '../../platform/database.ts';

/** A change made now, by whoever runs this command. */
export function operationIn(transaction: Queries): Operation {
  return { transaction, actor: `operator:${operator().name}`, at: Date.now() };
}

/** Whoever has the database and its secret can do anything, so no role holds them back. */
export function operator(): Actor {
  const name = process.env.STILE_OPERATOR || process.env.SUDO_USER || systemUser();
  return { kind: 'operator', name, role: 'admin', reach: undefined };
}

function systemUser(): string {
  try {
    return userInfo().username;
  } catch {
    // In a container the user may have a number and no name.
    return String(process.getuid?.());
  }
}
