import type { Localised } from '../../platform/pages/localised.ts';
import type { CustomAttribute } from './attributes.ts';
import type { CallerPolicy } from './caller.ts';
import type { Level } from './levels.ts';

/** What the operator says of a service. */
export interface ServicePolicy {
  displayName?: Localised;
  require: Level;
  release?: string[];
  /** Whether it gets an identifier of its own for each person. */
  pairwise: boolean;
  /** The attribute whose value it knows people by, in place of Stile's identifier. */
  subject?: string;
  /** The only homes that it takes: names in the configuration, or entity IDs. */
  homes?: string[];
  /** Its own names for attributes. */
  names?: Partial<Record<string, string>>;
  constants?: Record<string, string | string[]>;
  /** Values of attributes, of which a person must have one. */
  allow?: Record<string, string[]>;
  secondFactorOnly?: CallerPolicy;
}

export interface Service extends ServicePolicy {
  /** `account` is Stile's own account page, and `sfo` SAML for the second factor only. */
  protocol: 'saml' | 'oidc' | 'account' | 'sfo';
  /** The entity ID or client ID. */
  id: string;
  /** Its name in the configuration, or else its ID. */
  name: string;
  displayName: Localised;
  release: string[];
  /** The operator's own attributes. */
  custom?: CustomAttribute[];
  /** Whether `release` comes from its entity categories, not from the operator. */
  byCategory?: boolean;
  /** The name of the federation whose aggregate it comes from. */
  federation?: string;
}

export type Comparison = 'exact' | 'minimum' | 'better' | 'maximum';

/** What a service asks for, in neither protocol's words. */
export interface LoginRequest {
  service: Service;
  /** The classes it accepts, trimmed, the most wanted first. */
  classes: string[];
  comparison: Comparison;
  /** Whether a list of only unknown classes is refused. `acr_values` alone is not essential. */
  essential: boolean;
  /** The answer goes to a device that may be a stranger's, so no factor can resist phishing. */
  phishable?: boolean;
  forced: boolean;
  passive: boolean;
  /** In milliseconds. */
  maxAge?: number;
  /** The identifier that the person must have at this service. */
  subject?: string;
  /** Entity IDs or issuers of the home organisations to use. Unknown ones are passed over. */
  homeHints: string[];
  /** Whether to refuse when none of the hints is known, as SAML's IDPList demands. */
  hintsBind?: boolean;
  /** How many more proxies the request may pass, Stile included. */
  proxyCount?: number;
  /** Who else gets the answer: the APIs that the service asks tokens for. */
  furtherAudiences?: string[];
  languages: string[];
  /** What the account page wants beyond a level. */
  accountTask?: 'prove-factor' | 'add-factor' | 'add-identity';
  /** Where and how to answer. Only the protocol that wrote it can read it. */
  reply: string;
}
