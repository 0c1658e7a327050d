export const ACCOUNT = '/account';

/** The overview, saying what was done. */
export const overviewAfter = (event: string): string => `${ACCOUNT}?done=${event}`;

/** Where a login ends that a form had to wait for, and was not saved. */
export const AFTER_UNSAVED = overviewAfter('nothing');
