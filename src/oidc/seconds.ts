import { SECOND } from '../platform/clock.ts';

/** OIDC counts in whole seconds. Rounded down, so that no login seems fresher than it is. */
export function inSeconds(milliseconds: number): number {
  return Math.floor(milliseconds / SECOND);
}
