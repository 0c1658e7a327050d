import type { RequestHandler } from 'express';
import { rateLimit, type Options } from 'express-rate-limit';
import { MINUTE } from '../clock.ts';
import { Problem } from '../problem.ts';
import { currentConcerns } from '../reference.ts';

/** Counts every request of a client address, in this replica's memory. */
export function limitRequests(perMinute: number): RequestHandler {
  return limit(perMinute, 'logins begun', {});
}

/** Counts only the requests that are refused as faulty. */
export function limitRefusals(perMinute: number): RequestHandler {
  return limit(perMinute, 'answers refused', {
    skipSuccessfulRequests: true,
    requestWasSuccessful: (_req, { statusCode }) => statusCode < 400 || statusCode >= 500,
  });
}

function limit(perMinute: number, what: string, options: Partial<Options>): RequestHandler {
  return rateLimit({
    ...options,
    windowMs: MINUTE,
    limit: perMinute,
    legacyHeaders: false,
    // Its advice goes to the console, and forwarded headers from strangers are ignored on purpose.
    validate: false,
    handler(_req, res, next) {
      res.setHeader('Retry-After', '60');
      const cause = `more than ${perMinute} ${what} in a minute from ${currentConcerns().address ?? 'one address'}`;
      next(new Problem('too-many', cause, { limit: String(perMinute) }));
    },
  });
}
