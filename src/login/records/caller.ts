import type { Level } from './levels.ts';

/** What the operator says of a caller: a service that has checked the first factor itself. */
export interface CallerPolicy {
  /** Patterns of the NameIDs that it may ask about, in which `*` stands for any text. */
  subjects: string[];
  classes: Record<string, Level>;
  /** The person's name at their home. Its `*` is what the subject had in that place. */
  user?: string;
  /** The name of the home, or of the other caller, whose people these are. */
  home?: string;
  formerIds?: string[];
}

/** Stands in a session in place of a login at home. It counts for the one request that it came in. */
export interface CallersWord {
  /** The caller's entity ID. */
  caller: string;
  subject: string;
  /** What the subject stands for, and at which home, by its name in the configuration. */
  user: string;
  homeName: string;
}

/** Those classes speak of a whole login, of which Stile sees one factor. */
export function isRefedsClass(authnClass: string): boolean {
  return /^\s*https?:\/\/([\w-]+\.)*refeds\.org\b/i.test(authnClass);
}
