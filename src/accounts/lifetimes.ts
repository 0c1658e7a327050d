import { DAY, HOUR, MINUTE } from '../platform/clock.ts';

// Together these decide whether an enrolment survives, so change none without reading the rest.

/** A factor or MFA at home that is this young shows that its owner is still at the browser. */
export const RECENT_PROOF = 5 * MINUTE;

/** The browser's passkey dialogue: time to fetch a key. It can be opened again. */
export const PASSKEY_PROMPT_LIFETIME = 5 * MINUTE;

/** Allows for a slow network, and is short because six digits can be guessed. */
export const SMS_CODE_LIFETIME = 10 * MINUTE;

/** Time to find, install and set up an app. It outlasts the proof or code that earned it. */
export const LEAVE_TO_ENROL = 30 * MINUTE;

/**
 * Time to ring the help desk. It starts again when leave is earned, and is the longer of the two,
 * so that there is time left to save the recovery codes.
 */
export const LOGIN_LIFETIME = HOUR;

/** A form that is sent again is known for this long, and so no older one is acted on. */
export const FORM_LIFETIME = HOUR;

/** Every page starts it again. Longer than the leave, so that no enrolment idles its session out. */
export const SESSION_IDLE_TIME = HOUR;

/** What a session must have left when a step-up begins. With less, it is renewed at home first. */
export const SESSION_TIME_FOR_STEP_UP = LOGIN_LIFETIME + LEAVE_TO_ENROL;

/** A working day, from the latest login at home. No enrolment stretches it. */
export const SESSION_LIFETIME = 12 * HOUR;

/** Lasts over a weekend. */
export const ACTIVATION_CODE_LIFETIME = 72 * HOUR;

/** Strict enrolment: time to read the notice of a passkey that a code let in, over a weekend too. */
export const PASSKEY_WAIT = 72 * HOUR;

/** Strict enrolment: whoever had MFA at home this recently can be expected to have it still. */
export const HOME_MFA_MEMORY = 90 * DAY;

/** An address that home has replaced still gets notices. Too short for it to be given to another. */
export const FORMER_MAIL_LIFETIME = 14 * DAY;
