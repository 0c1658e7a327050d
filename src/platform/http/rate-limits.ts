import type { RequestHandler } from 'express';
import { rateLimit, type Options } from 'express-rate-limit';
import { MINUTE } from '../clock.ts';
import { Problem } from '../problem.ts';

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
    handler(req, res, next) {
      res.setHeader('Retry-After', '60');
      const cause = `more than ${perMinute} ${what} in a minute from ${req.ip ?? 'one address'}`;
      next(new Problem('too-many', cause, String(perMinute)));
    },
  });
}
