const STATUS = {
  'bad-request': 400,
  'unknown-service': 400,
  'unknown-home': 400,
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

export type Values = Record<string, string | undefined>;

/** What a failed check found, for the log and the audit log. */
export interface Finding {
  /** The faults that operators meet most, by which the help desk counts them. */
  check?: 'wrong-key' | 'clock' | 'scope' | 'issuer' | 'audience' | 'directory';
  /** Those at fault, such as `expected` and `received`. */
  values?: Values;
}

/** A time that someone else gave, beside Stile's own. */
export function clockFinding(received: number, now: number): Finding {
  const [theirs, ours] = [received, now].map((time) => new Date(time).toJSON());
  return { check: 'clock', values: { received: theirs ?? undefined, now: ours } };
}

/**
 * Why a request ends on an error page. The user sees the catalogue's words for the kind. The
 * message names the cause and goes to the log and the audit log only.
 */
export class Problem extends Error {
  readonly kind: ProblemKind;
  readonly status: number;
  /** The limit that was passed, such as "32 KB", which the page names. */
  readonly limit: string | undefined;
  readonly finding: Finding;

  constructor(
    kind: ProblemKind,
    cause: string,
    { limit, ...finding }: Finding & { limit?: string } = {},
  ) {
    super(cause);
    this.kind = kind;
    this.status = STATUS[kind];
    this.limit = limit;
    this.finding = finding;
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
