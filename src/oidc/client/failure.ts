import { ResponseBodyError } from 'openid-client';
import { field } from '../../platform/forms.ts';
import { messageOf, Problem, type ProblemKind } from '../../platform/problem.ts';

/** The library wraps errors in vaguer ones. This finds the problem, or else the words, inside. */
export function problemIn(error: unknown, otherwise: ProblemKind, doing: string): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof ResponseBodyError) {
    return new Problem(otherwise, `${doing}: home answered ${error.error.slice(0, 100)}`);
  }
  const cause = error instanceof Error ? error.cause : undefined;
  // Deeper than the library's own errors lie a parser's, which quote their input: maybe a token.
  return cause instanceof Problem || (cause instanceof Error && isFromLibrary(cause))
    ? problemIn(cause, otherwise, doing)
    : new Problem(otherwise, `${doing}: ${messageOf(error)}`);
}

function isFromLibrary(error: Error): boolean {
  return field(error, 'code')?.startsWith('OAUTH_') ?? false;
}
