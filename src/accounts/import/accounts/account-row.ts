import type { HomeRules } from '../../identities/arrival.ts';
import type { Place } from '../faults.ts';

/** Something known of the person whom services call `id`. */
export interface AccountRow extends Place {
  id: string;
  /** Who they are at a home organisation. */
  user?: { home: HomeRules; name: string };
  /** What one service, by its `serviceKey`, knows them as. */
  subject?: { service: string; value: string };
  /** In E.164. */
  phone?: string;
}

/** The home organisations and services that a file may name. */
export interface Parties {
  home(name: string): Promise<HomeRules | undefined>;
  /** Its `serviceKey`. */
  service(name: string): Promise<string | undefined>;
}

/** OpenID Connect allows no other `sub`. A fault completes a sentence about the identifier. */
export function identifierFault(identifier: string): string | undefined {
  if (/^[ -~]{1,255}$/.test(identifier)) return undefined;
  return 'has more than 255 characters, or one that is not ASCII';
}
