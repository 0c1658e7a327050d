import fc from 'fast-check';
import { DAY, HOUR, MINUTE, SECOND } from '../../../src/platform/clock.ts';

/** The first value is the likeliest, and the one that a failing story shrinks to. */
const mostly = (usual, ...others) => fc.constantFrom(...others.map(() => usual), ...others);
const seldom = fc.constantFrom(false, false, false, false, true);

/** Tabs 0 and 1 are of one browser, and tab 2 is of another. */
const tab = fc.constantFrom(0, 0, 1, 2, 2);

/** Goes through so many pages at most, and makes these choices on them. */
const goingOn = {
  tab,
  pages: fc.constantFrom(9, 9, 9, 1, 2, 3, 4),
  prefers: fc.constantFrom('app', 'passkey', 'key without a PIN'),
  /** Stops at the form for a new factor, to install an app or to look for the key. */
  pauses: fc.constantFrom(false, false, true),
  lostDevice: fc.constantFrom(false, false, true),
  mistypes: seldom,
  declines: seldom,
  /** Of several devices or links. */
  which: fc.nat(2),
};

const event = (weight: number, does: string, details = {}) => ({
  weight,
  arbitrary: fc.record({ does: fc.constant(does), ...details }, { noNullPrototype: true }),
});

const logIn = event(6, 'log in', {
  service: fc.constantFrom('oidc', 'saml'),
  asks: fc.constantFrom('mfa', 'mfa', 'phishing-resistant', 'mfa or less', 'nothing'),
  forced: seldom,
  lingersAtHome: seldom,
  ...goingOn,
});
const manage = event(4, 'manage', {
  errand: fc.constantFrom('add', 'add', 'remove', 'remove', 'renew', 'log out'),
  ...goingOn,
});
const wait = event(4, 'wait', {
  time: fc.constantFrom(
    6 * MINUTE,
    11 * MINUTE,
    20 * SECOND,
    4 * MINUTE,
    31 * MINUTE,
    59 * MINUTE,
    13 * HOUR,
    3 * DAY,
    400 * DAY,
  ),
});
const setPolicy = event(2, 'set policy', {
  trust: fc.boolean(),
  phishingResistant: mostly(true, false),
  require: mostly('single', 'mfa', 'phishing-resistant'),
});
const changeHome = event(1, 'change home', {
  gives: fc.constantFrom('mfa', 'password', 'phishing-resistant', 'one-factor phone'),
  forTenMinutes: seldom,
});

const anything = fc.oneof(
  logIn,
  manage,
  wait,
  setPolicy,
  changeHome,
  event(6, 'go on', { ...goingOn, pauses: seldom }),
  event(2, 'reload', { tab }),
  event(2, 'go back', { ...goingOn, by: fc.integer({ min: 1, max: 3 }) }),
  event(2, 'post again', { tab, which: fc.nat(3) }),
  event(2, 'refresh'),
  event(1, 'reset'),
);

export const stories = fc.record(
  {
    home: fc.constantFrom('saml', 'oidc'),
    gives: mostly('password', 'mfa', 'phishing-resistant'),
    hasPhone: fc.boolean(),
    /** Enrolled in tab 0 before the events begin. */
    devices: fc.shuffledSubarray(['app', 'passkey', 'key without a PIN']),
    events: fc.array(anything, { maxLength: 30, size: 'max' }),
  },
  { noNullPrototype: true },
);
