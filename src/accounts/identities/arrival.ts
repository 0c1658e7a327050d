import { expectedName, type Identifier, type Origin } from '../identifiers.ts';

/** How the people of one home organisation are found. */
export interface HomeRules {
  /** A `homeKey`. */
  key: string;
  /** Those of its `formerIds`. */
  formerKeys: string[];
  /** Its present and former entity IDs or issuers. */
  ids: string[];
  /** What its `identifyBy` names. */
  identifyBy?: Origin;
  /** An eppn finds only an identity that was seen on this day or later. */
  eppnsSeenSince?: number;
}

/** Someone who has just logged in at home. */
export interface Arrival {
  home: HomeRules;
  /** Best first. */
  identifiers: Identifier[];
  name?: string;
  mail?: string;
  /** A number that the home organisation is trusted with. */
  phone?: string;
}

/** The present one first. */
export function keysOf({ key, formerKeys }: HomeRules): string[] {
  return [key, ...formerKeys];
}

/** As home sent them, and as the help desk would have stored them. Best first. */
export function spellingsOf(identifiers: Identifier[]): string[] {
  return [...new Set(identifiers.flatMap(({ value }) => [value, expectedName(value)]))];
}
