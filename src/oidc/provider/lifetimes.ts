import { DAY, HOUR, MINUTE } from '../../platform/clock.ts';

export const LIFETIMES = {
  code: MINUTE,
  /** Time enough to log in and enrol a first factor. */
  deviceCode: 15 * MINUTE,
  idToken: HOUR,
  accessToken: HOUR,
  /** Short, since an API that checks only the signature never learns of a logout. */
  apiToken: 10 * MINUTE,
  logoutToken: 2 * MINUTE,
  /** From the login. Refreshing does not prolong it. */
  offlineAccess: 30 * DAY,
};
