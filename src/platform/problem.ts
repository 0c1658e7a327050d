const STATUS = {
  'bad-request': 400,
  'unknown-service': 400,
  'unregistered-address': 400,
  'no-start-here': 400,
  'bad-logout': 400,
  'bad-answer': 400,
  'no-identifier': 400,
  'login-gone': 400,
  'device-gone': 400,
  'other-browser': 403,
  'stale-form': 403,
  'not-found': 404,
  'too-large': 413,
  'too-many': 429,
  internal: 500,
  'home-unavailable': 502,
  unavailable: 503,
} as const;

/** Each kind has a title and advice in the catalogue, under `problem.<kind>`. */
export type ProblemKind = keyof typeof STATUS;

/**
 * Why a request ends on an error page. The user sees the catalogue's words for the kind. The
 * message names the cause and goes to the log and the audit log only.
 */
export class Problem extends Error {
  readonly kind: ProblemKind;
  readonly status: number;
  /** The limit that was passed, such as "32 KB", which the page names. */
  readonly limit: string | undefined;

  constructor(kind: ProblemKind, cause: string, limit?: string) {
    super(cause);
    this.kind = kind;
    this.status = STATUS[kind];
    this.limit = limit;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A host with several addresses fails once for each; the first says enough. */
export function whyFailed(error: unknown): string {
  const causes: unknown[] = error instanceof AggregateError ? error.errors : [error];
  return messageOf(causes[0]);
}
