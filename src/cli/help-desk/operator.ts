import { userInfo } from 'node:os';
import type { Operation } from '../../accounts/operation.ts';
import type { Queries } from '../../platform/database.ts';

/** A change made now, by whoever runs this command. */
export function operationIn(transaction: Queries): Operation {
  const name = process.env.STILE_OPERATOR || process.env.SUDO_USER || systemUser();
  return { transaction, actor: `operator:${name}`, at: Date.now() };
}

function systemUser(): string {
  try {
    return userInfo().username;
  } catch {
    // In a container the user may have a number and no name.
    return String(process.getuid?.());
  }
}
