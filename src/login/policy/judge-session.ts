import type { HomeChoice } from '../homes/homes.ts';
import type { HomeLogin, JudgedHomeLogin } from '../records/home-login.ts';
import { meets, type KnownClasses } from '../records/levels.ts';
import type { Session } from '../records/session.ts';
import { judgeSignals, signalsFor } from './judge-signals.ts';

/** What the configuration says now. */
export interface Policy {
  classes: KnownClasses;
  homes: { all(): Pick<HomeChoice, 'find'> };
}

export function judgeHomeLogin(login: HomeLogin, { homes, classes }: Policy): JudgedHomeLogin {
  const home = homes.all().find(login.home);
  if (!home) return { ...login, level: 'single', needsPasskey: false };
  return { ...login, ...judgeSignals(login.signals, home.policy, classes) };
}

/** A stored session as it stands under today's policy. Without its home it proves nothing. */
export function judgeSession(stored: Session, policy: Policy): Session {
  if (stored.homeLogin.callersWord) return stored;
  const { level: levelThen, signals = signalsFor(levelThen) } = stored.homeLogin;
  const homeLogin = judgeHomeLogin({ ...stored.homeLogin, signals }, policy);
  const lostLevel = !meets(homeLogin.level, levelThen);
  return {
    ...stored,
    homeLogin,
    // Home may yet give a signal that counts.
    homeAskedFor: lostLevel ? 'single' : stored.homeAskedFor,
    proofs: policy.homes.all().find(homeLogin.home) ? stored.proofs : [],
  };
}
