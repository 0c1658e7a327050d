import { waitingPasskeys } from '../../accounts/enrolment/strict-enrolment.ts';
import type { DirectoryAnswer } from '../records/directory.ts';
import type { JudgedHomeLogin } from '../records/home-login.ts';
import { homeKey, type HomeOrganisation } from '../records/home-organisation.ts';
import { callersLogin } from './caller-session.ts';
import { progressAfter, sessionAfter } from './home/home-return.ts';
import { choiceOf } from '../homes/homes.ts';
import type { KnownClasses, Level } from '../records/levels.ts';
import type { LoginRequest } from '../records/login-request.ts';
import type { Progress } from '../records/login.ts';
import type { Release } from '../records/release.ts';
import { takesHome } from '../records/service.ts';
import { nextStep } from '../next-step/next-step.ts';
import type { FactorOptions, Situation } from '../next-step/situation.ts';
import type { Step, StepOf } from '../next-step/step.ts';

export interface Script {
  request: LoginRequest;
  classes: KnownClasses;
  home: HomeOrganisation;
  /** The level that home answers with. */
  homeLevel: Level;
  factorOptions: FactorOptions;
  directory?: DirectoryAnswer;
  release?: Release;
  now: number;
}

/** The steps of a login in a new browser, for a user who does what each page asks. Stores nothing. */
export function simulateLogin(script: Script): Step[] {
  const steps: Step[] = [];
  let situation: Situation | undefined = {
    ...script,
    arrivedAt: script.now,
    progress: {},
    homes: choiceOf([script.home].filter((home) => takesHome(script.request.service, home))),
    session: script.request.service.secondFactorOnly && callersSession(script),
    rightPerson: true,
  };
  while (situation) {
    const step = nextStep(situation);
    steps.push(step);
    situation = after(step, situation, script);
  }
  return steps;
}

function after(step: Step, situation: Situation, script: Script): Situation | undefined {
  const { session, factorOptions, now } = situation;
  const withNews = (news: Progress, changes?: Partial<Situation>): Situation => ({
    ...situation,
    ...changes,
    progress: { ...situation.progress, ...news },
  });
  const proving = (level: Level, factorId = 'simulated'): Partial<Situation> => {
    const [kind, method] = level === 'mfa' ? ['app or passkey', 'otp'] : ['passkey', 'pop'];
    const proof = { kind, factorId, method, level, at: now };
    return { session: session && { ...session, proofs: [...session.proofs, proof] } };
  };

  switch (step.kind) {
    case 'go-home': {
      const homeLogin = homeLoginOf(script);
      return withNews(progressAfter(step.ask, { kind: 'login', login: homeLogin }), {
        session: sessionAfter(
          session,
          step.ask,
          { accountId: 'simulated', identityId: 'simulated', homeLogin },
          now,
        ),
      });
    }
    case 'challenge':
      return withNews(
        { sessionId: session?.id },
        proving(step.level, passkeyFor(step.level, situation)),
      );
    case 'unlock':
      return withNews({ gate: { openedAt: now, by: step.bySms ? 'sms' : 'activation-code' } });
    case 'enrol':
      return withNews(
        { recoveryCodesUnread: step.gate !== undefined },
        { ...proving(step.level, 'new'), factorOptions: withNewFactor(situation, step) },
      );
    case 'show-recovery-codes':
      return withNews(
        { recoveryCodesUnread: false },
        { factorOptions: { ...factorOptions, awaitsRecoveryCodes: false } },
      );
    case 'impossible':
      return withNews({ gaveUp: true });
    case 'choose-home':
    case 'link':
    case 'cannot-link':
    case 'barred':
    case 'visit-directory':
    case 'held-by-directory':
    case 'answer':
    case 'refuse':
      return undefined;
  }
}

/** A user shows a passkey that counts, if they need one. */
function passkeyFor(
  level: Level,
  { factorOptions: { strict }, now }: Situation,
): string | undefined {
  if (!strict || level === 'mfa') return undefined;
  const waiting = waitingPasskeys(strict, now).map(({ id }) => id);
  return strict.passkeys.find((one) => one.level === level && !waiting.includes(one.id))?.id;
}

function withNewFactor({ factorOptions, now }: Situation, step: StepOf<'enrol'>): FactorOptions {
  const { strict } = factorOptions;
  const { level } = step;
  const added =
    level === 'mfa' ? [] : [{ id: 'new', level, byCodeAt: step.passkeyWaits ? now : null }];
  return {
    ...factorOptions,
    factorLevel: level,
    strict: strict && { ...strict, passkeys: [...strict.passkeys, ...added] },
  };
}

function callersSession({ request, home, now }: Script): Situation['session'] {
  const homeLogin = callersLogin(request, home, 'simulated', now);
  const ids = { id: 'simulated', accountId: 'simulated', identityId: 'simulated' };
  return { ...ids, homeLogin, homeAskedFor: 'single', proofs: [], endsAt: Infinity };
}

function homeLoginOf({ home, homeLevel, now }: Script): JudgedHomeLogin {
  return {
    home: homeKey(home),
    homeId: home.id,
    identifiers: [],
    level: homeLevel,
    needsPasskey: false,
    saidPassword: homeLevel === 'single',
    authTime: now,
    timeKnown: true,
    attributes: {},
  };
}
