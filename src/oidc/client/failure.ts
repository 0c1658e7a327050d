import { ResponseBodyError } from 'openid-client';
import { Problem, type ProblemKind } from '../../platform/problem.ts';

/** The libraries wrap errors in vaguer ones. This finds the problem, or else the words, inside. */
export function problemIn(error: unknown, otherwise: ProblemKind, doing: string): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof ResponseBodyError) {
    return new Problem(otherwise, `${doing}: home answered ${error.error.slice(0, 100)}`);
  }
  const { cause, message } = error instanceof Error ? error : new Error(String(error));
  // A parser's message quotes its input, which may hold a token.
  return cause instanceof Error && !(cause instanceof SyntaxError)
    ? problemIn(cause, otherwise, doing)
    : new Problem(otherwise, `${doing}: ${message}`);
}
