import { STATUS_CODES } from 'node:http';
import type { ErrorRequestHandler } from 'express';
import { z } from 'zod';
import { Refused, type RefusalCode } from '../../accounts/refused.ts';
import type { Log } from '../../platform/log.ts';
import { Problem } from '../../platform/problem.ts';
import { currentReference } from '../../platform/reference.ts';

/** RFC 9457. */
export const problemDetails = z.object({
  type: z.literal('about:blank'),
  title: z.string(),
  status: z.int(),
  code: z.string().describe('What went wrong, for programs.'),
  detail: z.string().describe('The same, for people.'),
  errors: z.array(z.object({ field: z.string(), detail: z.string() })).optional(),
  choices: z.array(z.string()).optional().describe('What could be named instead.'),
  reference: z.string().optional().describe("Finds the request in Stile's log."),
});

type Details = Omit<z.output<typeof problemDetails>, 'type' | 'title' | 'reference'>;
type FieldFault = NonNullable<Details['errors']>[number];

/** A request that reaches no operation. */
export class Rejected extends Error {
  readonly details: Details;

  constructor(details: Details) {
    super(details.detail);
    this.details = details;
  }
}

export class BadInput extends Rejected {
  /** Each fault completes a sentence whose subject is its field. */
  constructor(faults: FieldFault[]) {
    const errors = faults.map(({ field, detail }) => ({
      field,
      detail: `${JSON.stringify(field)} ${detail}.`,
    }));
    const detail = errors.map((error) => error.detail).join(' ');
    super({ status: 400, code: 'bad-input', detail, errors });
  }
}

export function faultsOf(error: z.ZodError | undefined): FieldFault[] {
  return (error?.issues ?? []).map(({ path, message, input }) => ({
    field: path.join('.'),
    detail: input === undefined ? 'is missing' : message,
  }));
}

const STATUS: Record<RefusalCode, number> = {
  'bad-input': 400,
  'unknown-home': 400,
  'not-an-identifier': 400,
  'same-user': 400,
  'wrong-codes': 400,
  role: 403,
  'other-home': 403,
  staff: 403,
  self: 403,
  'unknown-user': 404,
  'unknown-factor': 404,
  'unknown-identity': 404,
  'unknown-conflict': 404,
  'unknown-token': 404,
  'ambiguous-user': 409,
  'ambiguous-identity': 409,
  'has-factor': 409,
  'last-factor': 409,
  'last-identity': 409,
  'token-not-in-stock': 409,
};

/** RFC 6750, 3: never the bare scheme, and no error for a request that had no token. */
export function challenge(error?: string): string {
  return `Bearer realm="Stile API"${error ? `, error="${error}"` : ''}`;
}

export function answerProblems(log: Log): ErrorRequestHandler {
  return (error: unknown, _req, res, next) => {
    if (res.headersSent) {
      next(error);
      return;
    }
    const details = detailsOf(error);
    const { status, code } = details;
    // A refusal's detail may quote a phone number.
    if (status >= 500) log.error({ code, err: error }, 'API request failed');
    else log.warn({ code }, 'API request refused');
    if (code === 'role') res.set('WWW-Authenticate', challenge('insufficient_scope'));
    const title = STATUS_CODES[status];
    res
      .status(status)
      .type('application/problem+json')
      .json({ type: 'about:blank', title, ...details, reference: currentReference() });
  };
}

/** What Express throws at an address or a body that it cannot read. */
const unreadable = z.object({ status: z.int().min(400).max(499), type: z.string().optional() });

function detailsOf(error: unknown): Details {
  if (error instanceof Rejected) return error.details;
  if (error instanceof Refused) {
    const { code, message: detail, field, choices } = error;
    const errors = field === undefined ? undefined : [{ field, detail }];
    return { status: STATUS[code], code, detail, errors, ...(choices.length > 0 && { choices }) };
  }
  if (error instanceof Problem && error.kind === 'unavailable') {
    const detail = 'The database or the directory does not answer. Try again later.';
    return { status: 503, code: 'unavailable', detail };
  }
  const { data } = unreadable.safeParse(error);
  if (!data) return { status: 500, code: 'internal', detail: "The cause is in Stile's log." };
  const fault =
    error instanceof URIError
      ? { field: 'path', detail: 'has a broken percent-encoding' }
      : { field: 'body', detail: 'must be a JSON object in UTF-8, of up to 16 KB' };
  return { ...new BadInput([fault]).details, status: data.status };
}
