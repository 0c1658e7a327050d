/** Milliseconds since 1970, as are all times and durations in Stile. */
export type Clock = () => number;

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** How far another party's clock may be from ours. */
export const CLOCK_SKEW = 3 * MINUTE;
