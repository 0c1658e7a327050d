import { Refused, type RefusalCode } from '../../accounts/refused.ts';
import { messageOf } from '../../platform/problem.ts';
import { printable } from '../terminal.ts';

const ADVICE: Partial<Record<RefusalCode, string>> = {
  'not-an-identifier': 'For an identifier from a home organisation, add --idp NAME.',
  'ambiguous-user': 'Name one of these, without --idp:',
  'has-factor': 'If it is lost, run `stile user reset` first.',
  'unknown-factor': '`stile user show` lists those that it has.',
  'unknown-identity': '`stile user show` lists those that it has.',
  'ambiguous-identity': 'Name one of these identities with --identity:',
  'last-identity': 'To remove the account, use `stile user delete`.',
};

/** An error's message and, if the help desk refused, what to type instead. */
export function withAdvice(error: unknown): string {
  if (!(error instanceof Refused)) return messageOf(error);
  const advice = ADVICE[error.code];
  if (advice === undefined) return error.message;
  return [`${error.message} ${advice}`, ...error.choices.map(printable)].join('\n  ');
}
