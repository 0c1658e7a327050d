import type { Identifier } from '../../accounts/identifiers.ts';
import type { Attributes } from './attributes.ts';
import type { HomeLogin } from './home-login.ts';
import type { Release } from './release.ts';

/** As much of a login at home as the directory is told. */
export type HomeFacts = Pick<
  HomeLogin,
  'home' | 'homeId' | 'identifiers' | 'attributes' | 'callersWord'
>;

/** Who logs in, and where. */
export interface DirectoryQuestion {
  /** Stile's `id@scope`, never a pairwise one. */
  subject: string;
  /** The entity ID or issuer. */
  home: string;
  /** Best first. */
  identifiers: Pick<Identifier, 'kind' | 'value'>[];
  /** The entity ID or client ID. */
  service: string;
  /** Home's. */
  attributes: Attributes;
}

/** What the directory says of someone whom it knows. */
export interface DirectoryEntry {
  attributes: Attributes;
  /** In E.164. Null says that there is none; absence says nothing. */
  phone?: string | null;
  /** A text for the user. */
  deny?: string;
  /** Where the user must go first. */
  redirect?: string;
}

export type DirectoryAnswer =
  | ({ kind: 'known' } & DirectoryEntry)
  | { kind: 'unknown' }
  | { kind: 'failed'; cause: string; optional: boolean };

/** Whether the directory has said that the person may not go on, or not yet. */
export function stops(answer: DirectoryAnswer): boolean {
  return answer.kind === 'known' && (answer.deny ?? answer.redirect) !== undefined;
}

/** Whether the directory has failed, and this release may not go on without it. */
export function isMissed(
  answer: DirectoryAnswer | undefined,
  release: Release | undefined,
): boolean {
  return answer?.kind === 'failed' && (!answer.optional || release?.needsDirectory === true);
}

export interface DirectoryPolicy {
  /** Whether a login goes on when the directory fails. */
  optional: boolean;
  /** The prefixes of values that only the directory may give. */
  owns: string[];
  /** The names or IDs of the only homes whose people it is asked about. */
  homes?: string[];
}

/** Where groups, user names and trusted phones come from. */
export interface Directory {
  policy: DirectoryPolicy;
  /** Never rejects. The answer may be a little old, unless it denies or redirects. */
  ask(question: DirectoryQuestion): Promise<DirectoryAnswer>;
}
