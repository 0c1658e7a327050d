import { RECENT_PROOF, SESSION_LIFETIME } from '../../accounts/lifetimes.ts';
import { completing, levelReached } from '../policy/level-reached.ts';
import type { JudgedHomeLogin } from '../records/home-login.ts';
import { highest, meets, type Level } from '../records/levels.ts';
import type { Proof, Session } from '../records/session.ts';
import type { Demand } from './demand.ts';
import type { StepOf } from './step.ts';

/** What is true of a session now. */
export interface Assurance {
  homeLogin: JudgedHomeLogin;
  /** The latest first. */
  proofs: Proof[];
  level: Level;
  /** With one of the account's own factors or recovery codes. MFA at home is not enough. */
  provedRecently: boolean;
}

export function assuranceOf(session: Session, now: number, notBefore = 0): Assurance {
  const proofs = session.proofs
    .filter(({ at }) => at >= notBefore && now - at < SESSION_LIFETIME)
    .sort((one, other) => other.at - one.at);
  return {
    homeLogin: session.homeLogin,
    proofs,
    level: levelReached(session.homeLogin, proofs),
    provedRecently: proofs.some(({ at }) => now - at <= RECENT_PROOF),
  };
}

/** The only maker of answers: none unless the target is met, and none with a class that is not true. */
export function trueAnswer(assurance: Assurance, demand: Demand): StepOf<'answer'> | undefined {
  const { homeLogin } = assurance;
  const choice = demand.choices.find(
    ({ level, onHomesWord }) =>
      meets(assurance.level, level) && (!onHomesWord || homeLogin.saidPassword),
  );
  if (!choice || !meets(assurance.level, demand.target)) return undefined;

  const reliedOn = highest([choice.level, demand.target]);
  const proof = meets(homeLogin.level, reliedOn)
    ? undefined
    : completing(homeLogin, assurance.proofs).find(({ level }) => meets(level, reliedOn));
  return {
    kind: 'answer',
    authnClass: choice.authnClass,
    authTime: Math.min(homeLogin.authTime, proof?.at ?? Infinity),
    methods: [
      homeLogin.saidPassword ? 'pwd' : 'fed',
      ...(proof ? [proof.method] : []),
      ...(reliedOn === 'single' ? [] : ['mfa']),
    ],
    reliedOn: { level: reliedOn, proofs: proof ? [proof] : [] },
    reason: reasonFor(reliedOn, proof, homeLogin),
  };
}

function reasonFor(
  level: Level,
  proof: Proof | undefined,
  { callersWord }: JudgedHomeLogin,
): string {
  if (proof && callersWord) return `the caller named the user, who proved a factor (${proof.kind})`;
  if (proof) return `the user logged in at home and proved a second factor (${proof.kind})`;
  if (level === 'single') return 'the user logged in at home, and no more is needed';
  return `the home organisation signalled the level ${level}`;
}
