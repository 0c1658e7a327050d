import { isMissed } from '../records/directory.ts';
import type { Situation } from './situation.ts';
import { refuse, type Step } from './step.ts';

const MOST_VISITS = 3;

/** What the directory puts before the step that is otherwise due, if anything. */
export function directoryStep(situation: Situation): Step | undefined {
  const step = demandedBy(situation);
  return step && situation.request.passive ? refuse('needs-interaction', step.reason) : step;
}

function demandedBy({ directory, release, progress }: Situation): Step | undefined {
  if (directory?.kind === 'failed' && isMissed(directory, release)) {
    const reason = `the directory failed: ${directory.cause}`;
    return { kind: 'held-by-directory', hold: 'unavailable', reason };
  }
  if (directory?.kind !== 'known') return undefined;
  const { deny, redirect } = directory;
  if (deny !== undefined) {
    const reason = 'the directory denies this login';
    return { kind: 'held-by-directory', hold: 'denied', text: deny, reason };
  }
  if (redirect === undefined) return undefined;
  if ((progress.directoryVisits ?? 0) >= MOST_VISITS) {
    const reason = `the directory still redirects after ${MOST_VISITS} visits`;
    return { kind: 'held-by-directory', hold: 'unsettled', reason };
  }
  return { kind: 'visit-directory', url: redirect, reason: 'the directory redirects the user' };
}
