import type { ErrorRequestHandler } from 'express';
import { Problem, type Finding, type ProblemKind } from '../../platform/problem.ts';

/** A SAML message that breaks a rule. Which page that leads to depends on where it came in. */
export class BadMessage extends Error {
  readonly finding: Finding;

  constructor(cause: string, finding: Finding = {}) {
    super(cause);
    this.finding = finding;
  }
}

/** Ends a route, and gives its bad messages their page. */
export function refuseAs(kind: ProblemKind): ErrorRequestHandler {
  return (error: unknown, _req, _res, next) => {
    next(error instanceof BadMessage ? new Problem(kind, error.message, error.finding) : error);
  };
}

/** Someone else's text, fit to stand in a cause. */
export function quoted(text: string | undefined): string {
  return text === undefined ? 'nothing' : JSON.stringify(text.slice(0, 200));
}
