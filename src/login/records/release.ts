import type { Attributes } from './attributes.ts';

/** One value of a person's attribute, and whose word it is. */
export interface SourcedValue {
  name: string;
  value: string;
  source: 'home' | 'directory';
}

/** Why a service gets a value, or does not. */
export interface Verdict extends SourcedValue {
  released: boolean;
  why: string;
}

/** Why a person cannot use a service. Each kind has a page that names the cause. */
export interface Bar {
  kind: 'not-allowed' | 'subject-missing' | 'subject-doubtful' | 'subject-taken';
  reason: string;
}

/** What one service gets of one person, beside Stile's own identifiers and its constants. */
export interface Release {
  attributes: Attributes;
  mailVerified: boolean;
  /** The value of the service's `subject` attribute. */
  subject?: string;
  /** A released `uid` that is fit to key accounts on. */
  username?: string;
  /** The values that met its `allow`. */
  admittedBy?: SourcedValue[];
  /** If set, the service gets nothing. */
  bar?: Bar;
  /** The directory has failed, and without it the person would be barred or get another name. */
  needsDirectory?: boolean;
  verdicts: Verdict[];
}
