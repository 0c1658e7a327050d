import type { ErrorRequestHandler, RequestHandler } from 'express';
import { z } from 'zod';
import { reportFailure } from '../../../accounts/audit/failures.ts';
import { UnsavedForm } from '../../../platform/browser/forms.ts';
import type { Platform } from '../../../platform/platform.ts';
import { Problem } from '../../../platform/problem.ts';
import { homeHelp, SentTooLittle } from '../../homes/home-help.ts';

/** Ends every request that no route answered on a page that says what to do next. */
export function errorPages(
  platform: Platform,
  { entityId }: { entityId: string },
): [RequestHandler, ErrorRequestHandler] {
  const { clock, pages } = platform;

  return [
    (_req, _res, next) => next(new Problem('not-found', 'there is no such page')),
    async (error: unknown, _req, res, next) => {
      const { kind, status, limit, message: cause, finding } = problemOf(error);
      const thrown = kind === 'internal' ? error : undefined;
      const line = kind === 'internal' ? 'request failed' : 'request refused';
      await reportFailure(platform, { kind, cause, ...finding, thrown }, line);
      if (res.headersSent) {
        next(error);
        return;
      }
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
  return new Problem('too-large', cause, { limit: `${Math.round(data.limit / 1024)} KB` });
}
