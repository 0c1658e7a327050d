import type { CanText } from '../../login/pipeline/factor-options.ts';
import type { CustomAttribute } from '../../login/records/attributes.ts';
import type { Directory } from '../../login/records/directory.ts';
import type { HomeOrganisation } from '../../login/records/home-organisation.ts';
import type { KnownClasses } from '../../login/records/levels.ts';
import type { Service } from '../../login/records/login-request.ts';
import type { Clock } from '../../platform/clock.ts';
import type { Queries } from '../../platform/database.ts';

/** As much of an installation as decides a login, in a server or in a command. */
export interface Setting {
  /** There is none before the first start. */
  database: Queries | undefined;
  clock: Clock;
  scope: string;
  classes: KnownClasses;
  canText: CanText;
  strictEnrolment: boolean;
  directory?: Directory;
  /** The operator's own. */
  attributes: CustomAttribute[];
}

export interface Parties {
  service: Service;
  home: HomeOrganisation;
  accountId?: string;
}
