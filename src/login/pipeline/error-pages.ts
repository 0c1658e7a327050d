import type { ErrorRequestHandler, RequestHandler } from 'express';
import { z } from 'zod';
import { audit } from '../../accounts/audit.ts';
import { MINUTE } from '../../platform/clock.ts';
import { UnsavedForm } from '../../platform/forms.ts';
import type { Platform } from '../../platform/platform.ts';
import { messageOf, Problem, type ProblemKind } from '../../platform/problem.ts';
import { concernedHome } from '../../platform/reference.ts';
import { homeHelp, SentTooLittle } from '../homes/home-help.ts';

/** Anyone can cause an error page, so only so many reach the audit log. The log has them all. */
const AUDITED_PER_MINUTE = 600;
const NEVER_AUDITED: ProblemKind[] = ['not-found', 'too-many', 'unavailable'];
const LONGEST_CAUSE = 500;

/** Ends every request that no route answered on a page that says what to do next. */
export function errorPages(
  platform: Platform,
  { entityId }: { entityId: string },
): [RequestHandler, ErrorRequestHandler] {
  const { database, clock, log, metrics, pages } = platform;
  let budget = { minute: 0, spent: 0 };

  async function record(kind: ProblemKind, cause: string): Promise<void> {
    const at = clock();
    const minute = Math.floor(at / MINUTE);
    if (budget.minute !== minute) budget = { minute, spent: 0 };
    if (NEVER_AUDITED.includes(kind) || ++budget.spent > AUDITED_PER_MINUTE) return;
    await audit(database, {
      at,
      event: 'problem',
      actor: 'user',
      home: concernedHome(),
      detail: { kind, cause },
    }).catch((error: unknown) => log.warn({ cause: messageOf(error) }, 'problem not audited'));
  }

  return [
    (_req, _res, next) => next(new Problem('not-found', 'there is no such page')),
    async (error: unknown, _req, res, next) => {
      const { kind, status, limit, message } = problemOf(error);
      const cause = message.slice(0, LONGEST_CAUSE);
      if (kind === 'internal') log.error({ kind, err: error }, 'request failed');
      else log[kind === 'not-found' ? 'info' : 'warn']({ kind, cause }, 'request refused');
      if (res.headersSent) {
        next(error);
        return;
      }
      metrics.refusals.inc({ cause: kind });
      await record(kind, cause);
      pages.show(res.status(status), 'problem', {
        kind,
        limit,
        unsaved: error instanceof UnsavedForm,
        homeHelp: error instanceof SentTooLittle && homeHelp(error, { entityId, now: clock() }),
      });
    },
  ];
}

/** What Express and its body readers throw at a request that they cannot read. */
const unreadable = z.object({
  status: z.int().min(400).max(499),
  type: z.string().default('malformed'),
  limit: z.number().optional(),
});

function problemOf(error: unknown): Problem {
  if (error instanceof Problem) return error;
  const { data } = unreadable.safeParse(error);
  if (!data) return new Problem('internal', 'an unexpected error; its trace is in the log');
  const cause = `the request cannot be read (${data.type})`;
  if (data.limit === undefined) return new Problem('bad-request', cause);
  return new Problem('too-large', cause, `${Math.round(data.limit / 1024)} KB`);
}
