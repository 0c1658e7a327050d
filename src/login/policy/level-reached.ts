import type { Judgement } from '../records/home-login.ts';
import { highest, type Level } from '../records/levels.ts';
import type { Proof } from '../records/session.ts';

export function levelReached(atHome: Judgement, proofs: Proof[]): Level {
  return highest([atHome, ...completing(atHome, proofs)].map(({ level }) => level));
}

/** The proofs that add another kind of factor to the login at home. */
export function completing({ needsPasskey }: Judgement, proofs: Proof[]): Proof[] {
  return needsPasskey ? proofs.filter(({ level }) => level === 'phishing-resistant') : proofs;
}
