import type { Step } from '../../login/next-step/step.ts';
import type { Login, Progress } from '../../login/records/login.ts';
import type { Session } from '../../login/records/session.ts';
import type { StepUpParts } from '../parts.ts';

/**
 * At the new identity's gate, the usual pages work on that identity's account. They are given a
 * session that names it, so that none can check a code against the user's own by mistake.
 */
export function sessionAtStep(session: Session, { linking }: Step): Session {
  const accountId = linking?.otherAccountId;
  return accountId === undefined ? session : { ...session, accountId, proofs: [] };
}

/** What passes the new identity's gate is kept apart, where no session or enrolment can use it. */
export function newsAtStep({ linking }: Step, news: Progress, at: number): Progress {
  const accountId = linking?.otherAccountId;
  if (accountId === undefined) return news;
  return { linkPass: { accountId, at, proof: news.proof, gate: news.gate } };
}

/** Sets the forms of one linking login apart: whose code is asked for, and what is agreed to. */
export function linkFormId({ request, progress }: Login, { linking }: Step): string | undefined {
  if (request.accountTask !== 'add-identity') return undefined;
  if (!linking) return 'own';
  return `${progress.link?.identity?.returnedAt}.${linking.otherAccountId ? 'gate' : 'new'}`;
}

/** For the pages: which identity is being added. */
export function newIdentityShown({ homes }: StepUpParts, { progress: { link } }: Login): object {
  const { name, mail } = link?.identity?.person ?? {};
  const home = link && homes.all().find(link.home);
  return { home: home?.displayName, person: [name, mail].filter(Boolean).join(', ') };
}
