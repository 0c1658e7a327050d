import { LEAVE_TO_ENROL } from '../../../accounts/lifetimes.ts';
import { DAY, HOUR, MINUTE } from '../../../platform/clock.ts';

const USER_CODE = 15 * MINUTE;

export const LIFETIMES = {
  code: MINUTE,
  /** Until it is first entered. Short, since it may have been sent to a stranger. */
  userCode: USER_CODE,
  /** Once the user code is entered, the device waits for a first factor to be enrolled too. */
  deviceCode: USER_CODE + LEAVE_TO_ENROL,
  idToken: HOUR,
  accessToken: HOUR,
  /** Short, since an API that checks only the signature never learns of a logout. */
  apiToken: 10 * MINUTE,
  logoutToken: 2 * MINUTE,
  /** From the login. Refreshing does not prolong it. */
  offlineAccess: 30 * DAY,
};
