import type { Operation } from '../accounts/operation.ts';
import type { KnownClasses } from '../login/records/levels.ts';
import type { Service } from '../login/records/login-request.ts';
import type { Logout } from '../login/sessions/logout.ts';
import type { Notices } from '../notices/notices.ts';
import type { Queries } from '../platform/database.ts';
import type { Platform } from '../platform/platform.ts';
import type { Actor, Role } from './actor.ts';
import type { HomeList } from './homes.ts';

export interface Grant {
  role: Role;
  /** Names or IDs. */
  homes?: string[];
}

/** The `admin` section of the configuration. */
export interface AdminSettings {
  staff: (Grant & { user?: string; entitlement?: string })[];
  tokens: (Grant & { name: string; token: string })[];
}

/** What the operations work with, in a server or in a command. */
export interface DeskParts extends Pick<Platform, 'database' | 'sealer' | 'clock'> {
  scope: string;
  admin: AdminSettings;
  homes: HomeList;
  /** By entity ID or client ID; in a command, also by name. */
  findService(name: string): Promise<Service | undefined> | Service | undefined;
  notices: Notices;
  strictEnrolment: boolean;
  classes: KnownClasses;
  logout: Pick<Logout, 'foresee'>;
  /** What the directory gives someone who need not be logged in. Throws if it cannot say. */
  entitlementsOf?: (queries: Queries, accountId: string) => Promise<string[]>;
  /** Resolves to the seconds by which the token's clock is ahead. */
  resynchronise(operation: Operation, serial: string, codes: [string, string]): Promise<number>;
}

/** One request to the help desk. Every operation takes this first. */
export interface Call extends DeskParts {
  actor: Actor;
  /** How the caller was identified, or why. Staff must give one with every change. */
  note?: string;
}
