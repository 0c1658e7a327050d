import type { DirectoryQuestion } from '../login/records/directory.ts';
import { SECOND } from '../platform/clock.ts';

/** For one question in all: name lookup, TLS, the bind and the answer. */
export const TIMEOUT = 3 * SECOND;
export const SIZE_LIMIT = 256 * 1024;
export const TOO_LARGE = 'its answer is larger than 256 KB';

/** One protocol. Throws an error that is fit for the log, and lets go when the signal aborts. */
export interface Source {
  /** Resolves to an entry that is not yet checked, or to undefined for an unknown person. */
  lookUp(question: DirectoryQuestion, signal: AbortSignal): Promise<unknown>;
}
