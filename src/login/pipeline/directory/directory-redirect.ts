import { withQuery } from '../../../platform/browser/redirect.ts';
import type { StepOf } from '../../next-step/step.ts';
import { heldPath, loginPath, type Login, type Progress } from '../../records/login.ts';

/** Where the directory's step sends the browser, and what the login keeps of that. */
export function directoryRedirect(
  step: StepOf<'visit-directory' | 'held-by-directory'>,
  { id, progress }: Login,
  baseUrl: string,
): { address: string; news: Progress } {
  if (step.kind === 'held-by-directory') return { address: baseUrl + heldPath(id), news: {} };
  return {
    address: withQuery(step.url, { return: baseUrl + loginPath(id) }) + new URL(step.url).hash,
    news: { directoryVisits: (progress.directoryVisits ?? 0) + 1 },
  };
}
