import { ResponseBodyError } from 'openid-client';
import { z } from 'zod';
import { SECOND } from '../../platform/clock.ts';
import { field } from '../../platform/browser/forms.ts';
import {
  clockFinding,
  messageOf,
  Problem,
  type Finding,
  type ProblemKind,
} from '../../platform/problem.ts';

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
    : new Problem(otherwise, `${doing}: ${messageOf(error)}`, findingIn(cause));
}

/** What the library hangs on a claim that it refuses. Only these are quoted: a nonce is a secret. */
const refusedClaim = z.union([
  z.object({
    claim: z.enum(['exp', 'nbf']),
    now: z.number(),
    claims: z.object({ exp: z.number(), nbf: z.number().optional() }),
  }),
  z.object({
    claim: z.enum(['iss', 'aud']),
    expected: z.string(),
    claims: z.object({ iss: z.string(), aud: z.string().or(z.array(z.string())) }),
  }),
]);

function findingIn(cause: unknown): Finding {
  const { data } = refusedClaim.safeParse(cause);
  if (!data) return {};
  if ('now' in data)
    return clockFinding((data.claims[data.claim] ?? NaN) * SECOND, data.now * SECOND);
  const values = { expected: data.expected, received: [data.claims[data.claim]].flat().join(' ') };
  return { check: data.claim === 'iss' ? 'issuer' : 'audience', values };
}

function isFromLibrary(error: Error): boolean {
  return field(error, 'code')?.startsWith('OAUTH_') ?? false;
}
