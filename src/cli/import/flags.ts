import type { SecretEncoding } from '../../accounts/import/formats/entry.ts';
import type { CountryCode } from '../../accounts/values/phone-number.ts';

export interface SharedFlags {
  idp?: string;
  encoding?: string;
  replaceIdentifiers?: boolean;
  dryRun?: boolean;
  json?: boolean;
}

export interface AccountFlags extends SharedFlags {
  country?: CountryCode;
}

export interface FactorFlags extends SharedFlags {
  owners?: string;
  keyFile?: string;
  secretEncoding?: SecretEncoding;
  realm?: string;
  skipUnknownOwners?: boolean;
  map?: Map<string, string>;
  rpId?: string;
}
