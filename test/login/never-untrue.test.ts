import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { MFA, PHISHING_RESISTANT, PPT, UNSPECIFIED } from '../../src/login/records/levels.ts';
import { DAY, HOUR, MINUTE } from '../../src/platform/clock.ts';
import { CALLERS_CLASSES, calls, checkCall } from './callers-answers.ts';
import { imaginedBrowser, VENDOR_MFA } from './imagined-browser.ts';

// Written out again, so that a fault in the code under test cannot excuse itself.
const RANK = { single: 0, mfa: 1, 'phishing-resistant': 2 };
const RANK_OF_CLASS = { [PHISHING_RESISTANT]: 2, [MFA]: 1, [PPT]: 0, [UNSPECIFIED]: 0 };

const ONE_PHONE = 'urn:oasis:names:tc:SAML:2.0:ac:classes:MobileOneFactorContract';

/** What something that happened is worth under the settings of now. */
function rankOf({ where, level, said }, { trust, vendorCounts, phishingResistant }) {
  if (where === 'stile') return RANK[level];
  if (!trust) return 0;
  if (said === PHISHING_RESISTANT) return phishingResistant ? 2 : 0;
  return said === MFA || (said === VENDOR_MFA && vendorCounts) ? 1 : 0;
}

const oneOf = fc.constantFrom;
const mostly = (usual, ...others) => oneOf(...others.flatMap((other) => [usual, usual, other]));
const levels = mostly('single', 'mfa', 'phishing-resistant');
const durations = mostly(0, MINUTE, 4 * MINUTE, 6 * MINUTE, 11 * MINUTE, 7 * HOUR);

const requests = fc.record({
  service: fc.record({ id: oneOf('wiki', 'shop'), require: levels }),
  classes: fc.shuffledSubarray([MFA, PPT, PHISHING_RESISTANT, UNSPECIFIED, `${MFA}/other`]),
  comparison: mostly('exact', 'minimum', 'better', 'maximum'),
  essential: fc.boolean(),
  forced: mostly(false, true, false),
  passive: mostly(false, true, false),
  maxAge: mostly(undefined, 0, 5 * MINUTE, HOUR),
  subject: mostly(undefined, 'ada', undefined),
  accountTask: mostly(undefined, 'prove-factor', 'add-factor'),
});

const events = fc.record({
  does: mostly(
    'go-on',
    'ask',
    'ask',
    'wait',
    'wait',
    'reload',
    'cancel',
    'log-out',
    'remove-factor',
    'configure',
    'change-directory',
  ),
  tab: fc.nat(2),
  request: fc.oneof(requests, requests, requests, calls),
  answer: mostly('login', 'login', 'class-refused', 'error'),
  person: mostly('ada', 'ada', 'ben'),
  said: oneOf(PPT, PPT, PPT, ONE_PHONE, ONE_PHONE, MFA, VENDOR_MFA, PHISHING_RESISTANT),
  lasts: mostly(undefined, 10 * MINUTE),
  audiences: mostly(undefined, ['wiki']),
  settings: fc.record({
    trust: fc.boolean(),
    vendorCounts: fc.boolean(),
    phishingResistant: mostly(true, false),
    strict: fc.boolean(),
  }),
  directory: mostly(
    { kind: 'known', attributes: { eduPersonAssurance: [MFA] } },
    { kind: 'unknown' },
    { kind: 'known', attributes: {}, deny: 'No.' },
    { kind: 'known', attributes: {}, redirect: 'https://registry.example/terms' },
    { kind: 'failed', optional: false },
    { kind: 'failed', optional: true },
  ),
  level: levels,
  age: durations,
  timeKnown: mostly(true, true, false),
  recovery: mostly(false, true),
});

const accounts = fc.record({
  canBeTexted: fc.boolean(),
  hasActivationCode: mostly(false, true),
  wasReset: mostly(false, true),
  factors: fc.subarray([
    { id: 'app', level: 'mfa' },
    { id: 'key', level: 'phishing-resistant' },
    { id: 'new key', level: 'phishing-resistant', byCodeAt: 1_800_000_000_000 - 66 * HOUR },
  ]),
});

function checkAnswer({ step, request, arrivedAt, progress, person, facts, settings, now }) {
  const maxAge = request.forced ? 0 : (request.maxAge ?? Infinity);
  const counted = facts.filter(({ where, at, timeKnown }) =>
    where === 'home'
      ? maxAge === Infinity || (timeKnown && at >= arrivedAt - maxAge - 3 * MINUTE)
      : at >= arrivedAt - maxAge && now - at < 12 * HOUR,
  );
  const needed = Math.max(RANK_OF_CLASS[step.authnClass], RANK[request.service.require]);
  const homeLogin = counted.findLast(({ where }) => where === 'home');
  assert.ok(homeLogin, 'someone logged in at home, recently enough');

  const factors = counted.filter(
    ({ where, level }) =>
      where === 'stile' && (homeLogin.said !== ONE_PHONE || level === 'phishing-resistant'),
  );
  const reaching = (rank) =>
    [homeLogin, ...factors].filter((fact) => rankOf(fact, settings) >= rank);
  const enough = reaching(needed);

  assert.ok(now < (homeLogin.endsAt ?? Infinity), 'the session at home lasts');
  assert.ok(homeLogin.audiences?.includes(request.service.id) ?? true, 'home allows the service');
  assert.ok(settings.phishingResistant || step.authnClass !== PHISHING_RESISTANT);
  assert.ok(enough.length > 0, 'the class and the requirement are true');
  assert.ok(step.authTime <= homeLogin.at && enough.some(({ at }) => step.authTime <= at));
  assert.ok(!step.methods.includes('mfa') || reaching(1).length > 0);
  assert.equal(person, request.subject ?? person);
  assert.ok(!progress.cancelled);

  const listed = request.classes.filter(
    (name) => name in RANK_OF_CLASS && (settings.phishingResistant || name !== PHISHING_RESISTANT),
  );
  if (listed.length > 0 && request.comparison === 'exact') {
    assert.ok(listed.includes(step.authnClass));
    assert.ok(step.authnClass === listed[0] || progress.gaveUp, 'it falls back only on giving up');
  }
}

function checkStrictness({ step, request, account, facts, settings, now }) {
  if (step.kind === 'unlock' ? step.bySms : step.gate?.by === 'sms') {
    assert.ok(!account.wasReset, 'no SMS after a reset');
    assert.ok(now - (account.homeMfaAt ?? 0) > 90 * DAY, 'no SMS after MFA at home');
  }
  const claimed =
    step.authnClass === PHISHING_RESISTANT || request.service.require === 'phishing-resistant';
  if (step.kind === 'answer' && claimed && settings.phishingResistant) {
    const counting = facts.filter(({ byCodeAt = 0 }) => now - byCodeAt >= 72 * HOUR);
    assert.ok(
      counting.some((fact) => rankOf(fact, settings) === 2),
      'no passkey that a code has just let in',
    );
  }
}

function checkEnrolment({ step, progress, account, facts, settings, now }) {
  const homeLogin = facts.findLast(({ where }) => where === 'home');
  if (step.gate?.by === 'home-mfa') assert.ok(rankOf(homeLogin, settings) > 0, 'home is trusted');
  const recent = facts.filter(({ at }) => now - at <= 5 * MINUTE);
  if (account.factors.length > 0 && step.heldProof === progress.heldProof) {
    assert.ok(now - step.heldProof.heldSince < 30 * MINUTE);
    assert.ok(facts.some(({ where, at }) => where === 'stile' && at === step.heldProof.provedAt));
  } else if (account.factors.length > 0) {
    assert.ok(
      recent.some(({ where }) => where === 'stile'),
      'an own factor was just proved',
    );
  } else if (step.gate !== progress.gate) {
    assert.ok(recent.some((fact) => rankOf(fact, settings) > 0 && fact.timeKnown));
  } else {
    assert.ok(now - step.gate.openedAt < 30 * MINUTE);
  }
}

function checkDirectory({ step, progress, directory }) {
  const { deny, redirect, optional } = directory ?? {};
  assert.ok(!(deny || redirect || optional === false) || step.kind !== 'answer', 'it is obeyed');
  assert.ok((progress.directoryVisits ?? 0) <= 3, 'a login does not visit it for ever');
}

test('no sequence of events yields a class that is not true', () => {
  const seen = new Set();
  function watch(moment) {
    const { step, request, forcedLogins, homeLogins, loggedOut } = moment;
    seen.add(step.authnClass ?? step.refusal ?? step.kind);
    if (request.service.secondFactorOnly) checkCall(moment);
    else if (step.kind === 'answer') checkAnswer(moment);
    if (step.kind === 'enrol') checkEnrolment(moment);
    if (moment.settings.strict) checkStrictness(moment);
    seen.add(step.smsBar ?? (step.passkeyCountsAt && 'passkey-waits'));
    checkDirectory(moment);
    assert.ok(forcedLogins <= 1, 'a login goes home forced at most once');
    assert.ok(homeLogins <= 4, 'a login does not go home for ever');
    assert.ok(!(request.passive && loggedOut) || step.kind === 'refuse', 'a logout holds');
    assert.ok(!request.passive || ['go-home', 'answer', 'refuse'].includes(step.kind));
  }

  fc.assert(
    fc.property(
      accounts,
      accounts,
      fc.array(events, { minLength: 40 }),
      fc.boolean(),
      (ada, ben, history, strict) => {
        history.forEach(imaginedBrowser(structuredClone({ ada, ben }), watch, strict));
      },
    ),
    { seed: 2026, numRuns: 1500 },
  );

  const reached = [
    ...Object.keys(RANK_OF_CLASS),
    ...['challenge', 'unlock', 'impossible', 'enrol', 'show-recovery-codes'],
    ...['unmet', 'not-fresh', 'wrong-subject', 'session-ended', 'needs-interaction'],
    ...['visit-directory', 'held-by-directory'],
    'restricted-by-home',
    ...['reset', 'home-mfa', 'passkey-waits'],
    ...Object.keys(CALLERS_CLASSES),
    'unsupported',
  ];
  assert.deepEqual(
    reached.filter((outcome) => !seen.has(outcome)),
    [],
  );
});
