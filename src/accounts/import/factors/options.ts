import type { KeyObject } from 'node:crypto';
import type { Sealer } from '../../../platform/keys/sealer.ts';
import type { HomeRules } from '../../identities/arrival.ts';
import type { AccountOptions } from '../accounts/plan-accounts.ts';
import type { Parties } from '../accounts/account-row.ts';
import type { TextFile } from '../files/text-file.ts';

export interface FactorOptions extends AccountOptions {
  /** Whose users the owners are. Without it they are imported ids. */
  home: HomeRules | undefined;
  /** A table of serials and users, which overrules the export. */
  owners: TextFile | undefined;
  skipUnknownOwners: boolean;
  parties: Parties;
  /** The home that each of Keycloak's aliases stands for. An empty one is left out. */
  aliases: Map<string, string>;
  /** That of `baseUrl`. */
  host: string;
  sealer: Sealer;
  rootKey: KeyObject;
}
