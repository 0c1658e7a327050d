import type { Response } from 'express';
import type { CountryCode } from '../../accounts/values/phone-number.ts';
import type { Localised } from '../../platform/pages/localised.ts';
import type { Level } from './levels.ts';

/** What the operator says of a home organisation. */
export interface HomePolicy {
  displayName?: Localised;
  trustPhone: boolean;
  /** The country of its numbers that have no prefix. */
  phoneCountry?: CountryCode;
  /** The names that it sends attributes under, by Stile's names. */
  attributes?: Record<string, string>;
  /** In place of the scopes in its metadata. */
  scopes?: string[];
  /** The attribute or claim that accounts are found by, in place of the usual ones. */
  identifyBy?: string;
  /** Its earlier entity IDs or issuers. */
  formerIds?: string[];
  /** The days without a login after which an eppn no longer finds its account. */
  eppnIdleDays?: number;
  /** Whether an identity that has no account can be added to one on its password alone. */
  linkWithoutGate?: boolean;
  mfa: {
    trust: boolean;
    /** The classes to ask for when MFA is wanted, in place of the usual ones. */
    ask?: string[];
    /** Further signals of MFA: a class or `acr`, an `amr` value, a value of an attribute or claim. */
    classes: string[];
    amr: string[];
    attributes: Record<string, string[]>;
  };
}

export interface Scope {
  value: string;
  regexp: boolean;
}

export interface HomeOrganisation {
  /** `sfo` is a caller, as the home of those whom it names. */
  protocol: 'saml' | 'oidc' | 'sfo';
  /** The entity ID or issuer. */
  id: string;
  /** Its name in the configuration, or else its ID. */
  name: string;
  displayName: Localised;
  /** Further words and domains that discovery finds it by. */
  keywords: string[];
  hidden: boolean;
  /** The name of the federation whose aggregate it comes from. */
  federation?: string;
  /** Where its own users find help. The address may have the placeholders of REFEDS. */
  errorUrl?: string;
  supportEmail?: string;
  /** From its metadata. */
  scopes: Scope[];
  policy: HomePolicy;
}

/** What accounts are filed under. One server may use the same ID for both protocols. */
export function homeKey({ protocol, id }: Pick<HomeOrganisation, 'protocol' | 'id'>): string {
  return `${protocol}:${id}`;
}

/** One request to a home organisation, and what it asks. */
export interface HomeRequest {
  /** The AuthnRequest's ID, or the `state`. A valid xs:ID of under 80 bytes. */
  id: string;
  /** A `homeKey`. */
  home: string;
  classes: string[];
  /** The level that this request is home's chance to reach. */
  chanceFor: Level;
  forced: boolean;
  passive: boolean;
  /** In milliseconds. */
  maxAge?: number;
  /** The ID of the service that asks. */
  requester: string;
  /** Then the answer is passed on to nobody. */
  forAccountPage?: boolean;
  /** Then the answer names an identity to add, and opens no session. */
  forLink?: boolean;
  /** How many more proxies the request may pass after Stile. */
  proxyCount?: number;
}

/** Stile's face towards the home organisations of one protocol. */
export interface HomeSide {
  /** The same array for as long as nothing changes. */
  organisations(): readonly HomeOrganisation[];
  /** Finds none whose metadata has expired. */
  find(id: string): HomeOrganisation | undefined;
  /** Throws the problem `home-unavailable` if the organisation cannot be reached. */
  send(res: Response, id: string, homeRequest: HomeRequest): Promise<void> | void;
}
