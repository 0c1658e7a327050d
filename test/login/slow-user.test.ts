// A user who waits, reloads, goes back and opens tabs, while the operator changes the rules.
// For a longer search:
// FUZZ_SEED=7 FUZZ_RUNS=500 npm test -- test/login/slow-user.test.ts --test-timeout=0
import assert from 'node:assert/strict';
import { after, mock, test } from 'node:test';
import fc from 'fast-check';
import { DAY, MINUTE } from '../../src/platform/clock.ts';
import { stories } from './slow-user/events.ts';
import { startSurroundings, USUAL_POLICY } from './slow-user/surroundings.ts';
import { createUser } from './slow-user/user.ts';

const seed = Number(process.env.FUZZ_SEED ?? 1);
const numRuns = Number(process.env.FUZZ_RUNS ?? 12);

// Time passes only when the story says so, for Stile, its libraries and the cookies alike.
mock.timers.enable({ apis: ['Date'], now: Math.ceil(Date.now() / MINUTE) * MINUTE });
const surroundings = await startSurroundings();
after(() => surroundings.world.close());

const way = { tab: 0, pages: 9, prefers: 'app', which: 0 };
const logIn = (how = {}) => ({ does: 'log in', service: 'oidc', asks: 'mfa', ...way, ...how });
const manage = (errand, how = {}) => ({ does: 'manage', errand, ...way, ...how });
const wait = (minutes: number) => ({ does: 'wait', time: minutes * MINUTE });
const goOn = { does: 'go on', ...way };
const distrust = { does: 'set policy', ...USUAL_POLICY, trust: false };
const homeGives = (gives, how = {}) => ({ does: 'change home', gives, ...how });

async function tell(
  { devices = [], events, ...start },
  count: (what: string) => void = () => undefined,
) {
  // No story meets the limits that an earlier one used up.
  mock.timers.tick(2 * DAY - (Date.now() % DAY));
  surroundings.world.reset();
  surroundings.seen.splice(0);
  await surroundings.setPolicy(USUAL_POLICY);
  surroundings.changeHome(start);
  const user = await createUser(surroundings, start, count);
  try {
    for (const event of [...devices.map((prefers) => manage('add', { prefers })), ...events]) {
      surroundings.trace(`-- ${event.does}`);
      await user.act(event);
    }
    await user.finish();
  } catch (error) {
    throw new Error([...surroundings.seen, ''].join('; '), { cause: error });
  }
}

test('no class is asserted that is not true now, and no accepted factor is lost', async (t) => {
  const reached = {};
  const count = (what: string) => (reached[what] = (reached[what] ?? 0) + 1);
  await fc.assert(
    fc.asyncProperty(stories, (story) => tell(story, count)),
    { seed, numRuns, unbiased: true },
  );
  t.diagnostic(JSON.stringify(reached));

  const missed = [
    'answer: single',
    'answer: mfa',
    'answer: phishing-resistant',
    'enrolment: totp',
    'enrolment: passkey',
    'passed: sms-code',
    'passed: activation-code',
    'passed: challenge-totp',
    'passed: challenge-passkey',
    'passed: challenge-recovery',
    'refused form',
    'removal',
    'refresh',
    'refused refresh',
    'factor at the next login',
  ].filter((what) => !reached[what]);
  assert.deepEqual(missed, [], 'the stories never got this far');
});

const ONCE_WRONG = {
  'an app is installed slowly after a recovery code': [
    logIn(),
    logIn({ tab: 2, lostDevice: true, pauses: true }),
    wait(6),
    { ...goOn, tab: 2 },
  ],
  'an app is installed slowly after an SMS code': [
    logIn({ pauses: true }),
    wait(11),
    { ...goOn, pages: 1 },
  ],
  'an app is installed too slowly': [logIn({ pauses: true }), wait(36), { ...goOn, pages: 1 }],
  'the user comes back to every tab next year': [
    logIn(),
    logIn({ tab: 1, service: 'saml', forced: true, pages: 0 }),
    logIn({ tab: 2, lostDevice: true, pauses: true }),
    { does: 'wait', time: 400 * DAY },
    ...[0, 1, 2].flatMap((tab) => [
      { ...goOn, tab },
      { does: 'reload', tab },
      logIn({ tab, service: 'saml' }),
    ]),
  ],
  'a step-up is used again, and then forced': [logIn(), wait(1), logIn(), logIn({ forced: true })],
  'another browser enrols first': [logIn({ pauses: true }), logIn({ tab: 2 }), goOn],
  'renewed recovery codes are reloaded': [logIn(), manage('renew'), { does: 'reload', tab: 0 }],
  'home is trusted no longer': [homeGives('mfa'), logIn({ service: 'saml' }), distrust, logIn()],
  'trust in home ends during an enrolment': [
    homeGives('mfa'),
    manage('add', { pauses: true }),
    distrust,
    goOn,
  ],
  "home's session ends": [
    homeGives('mfa', { forTenMinutes: true }),
    logIn({ service: 'saml' }),
    wait(11),
    logIn(),
  ],
  "home's one factor is the phone": [homeGives('one-factor phone'), logIn()],
  "home's one factor is the phone that has the app": [
    logIn(),
    homeGives('one-factor phone'),
    logIn({ tab: 2, service: 'saml' }),
  ],
  'the factor behind a refresh token is removed': [logIn(), manage('add'), manage('remove')],
  'the recovery codes behind a session are renewed': [
    logIn(),
    logIn({ tab: 2, service: 'saml', lostDevice: true, declines: true }),
    manage('renew'),
    logIn({ tab: 2, service: 'saml' }),
  ],
};

for (const [name, events] of Object.entries(ONCE_WRONG)) {
  test(`the same holds when ${name}`, () =>
    tell({ home: 'saml', gives: 'password', hasPhone: true, events }));
}
