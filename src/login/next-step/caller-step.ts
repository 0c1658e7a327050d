import { classAskedOf, userNamedBy } from '../policy/caller-request.ts';
import type { Situation } from './situation.ts';
import { refuse, type Step } from './step.ts';

/** For a request for the second factor only that asks what its caller may not. */
export function unsupportedStep({ request }: Pick<Situation, 'request'>): Step | undefined {
  const policy = request.service.secondFactorOnly;
  if (!policy) return undefined;
  if (!classAskedOf(policy, request.classes)) {
    return refuse('unsupported', 'the first class is none of secondFactorOnly.classes');
  }
  if (userNamedBy(policy, request.subject) === undefined) {
    return refuse('unsupported', 'the request names none of secondFactorOnly.subjects');
  }
  return undefined;
}

/** A caller's word serves its own request alone, and nothing else serves that request. */
export function sessionFits({ request, session }: Situation): boolean {
  const word = session?.homeLogin.callersWord;
  if (!request.service.secondFactorOnly) return word === undefined;
  return word?.caller === request.service.id && word.subject === request.subject;
}

/**
 * A caller may take `unmet` for leave to let a password through. So whomever only strict enrolment
 * holds up gets the page, and from there nothing but a cancellation.
 */
export function stepForCaller({ factorOptions }: Situation, step: Step): Step {
  const isHeldUp = factorOptions.factorLevel !== undefined || factorOptions.smsWithheld;
  if (!isHeldUp) return step.kind === 'impossible' ? refuse('unmet', step.reason) : step;
  const isUnmet = step.kind === 'refuse' && step.refusal === 'unmet';
  return isUnmet ? refuse('cancelled', step.reason) : step;
}
