import { expectedName, isUsable } from '../../accounts/identifiers.ts';
import { isRefedsClass, type CallerPolicy } from '../records/caller.ts';
import { highest, type Level } from '../records/levels.ts';

/** As in OpenConext, only the first class counts, and the comparison does not. */
export function classAskedOf(
  { classes }: CallerPolicy,
  [authnClass]: string[],
): { authnClass: string; level: Level } | undefined {
  const level = new Map(Object.entries(classes)).get(authnClass ?? '');
  if (authnClass === undefined || level === undefined || isRefedsClass(authnClass))
    return undefined;
  return { authnClass, level: highest([level, 'mfa']) };
}

/** The name at home that a subject stands for. There is none if the caller may not ask about it. */
export function userNamedBy({ subjects, user }: CallerPolicy, subject = ''): string | undefined {
  if (!isUsable(subject)) return undefined;
  const match = subjects.map((pattern) => asRegExp(pattern).exec(subject)).find(Boolean);
  if (!match) return undefined;
  const name = user === undefined ? subject : user.split('*').join(match[1]);
  return isUsable(name) ? expectedName(name) : undefined;
}

function asRegExp(pattern: string): RegExp {
  const literals = pattern.split('*').map((text) => text.replace(/[\\^$.+?()[\]{}|]/g, '\\$&'));
  return new RegExp(`^${literals.join('(.+)')}$`);
}
