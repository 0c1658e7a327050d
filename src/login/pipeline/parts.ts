import type { Notices } from '../../notices/notices.ts';
import type { Platform } from '../../platform/platform.ts';
import { createHomes, type Homes } from '../homes/homes.ts';
import type { Directory } from '../records/directory.ts';
import type { KnownClasses } from '../records/levels.ts';
import { createLogout, type Logout } from '../sessions/logout.ts';
import type { IsStaff } from '../policy/staff.ts';
import type { CanText } from './factor-options.ts';
import { createSentRequests, type SentRequests } from './home/sent-requests.ts';
import { createSessions, type Sessions } from '../sessions/session-store.ts';
import type { Sides } from '../records/sides.ts';
import { createSubjects, type Subjects } from '../release/subjects.ts';

/** What the configuration gives the pipeline. */
interface LoginSettings {
  classes: KnownClasses;
  canText: CanText;
  scope: string;
  directory?: Directory;
  notices: Notices;
  strictEnrolment: boolean;
  /** Only with a help desk. */
  isStaff?: IsStaff;
}

/** What the pipeline works with. */
export interface LoginParts extends Platform, LoginSettings {
  sides: Sides;
  homes: Homes;
  sessions: Sessions;
  sentRequests: SentRequests;
  subjects: Subjects;
  logout: Logout;
}

export function createLoginParts(platform: Platform, settings: LoginSettings): LoginParts {
  const { classes, scope, notices } = settings;
  const sides: Sides = { homes: new Map(), services: new Map() };
  const homes = createHomes(sides);
  const sessions = createSessions(platform, { classes, homes });
  return {
    ...platform,
    ...settings,
    sides,
    homes,
    sessions,
    sentRequests: createSentRequests(platform.clock),
    subjects: createSubjects(platform.keys, scope),
    logout: createLogout({ ...platform, notices }, sessions, sides),
  };
}
