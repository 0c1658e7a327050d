import { highest, meets } from '../records/levels.ts';
import type { Service } from '../records/login-request.ts';
import type { Basis } from '../records/outcome.ts';
import { outlastsRenewal, type Proof } from '../records/session.ts';
import type { Policy } from './judge-session.ts';
import { judgeSignals } from './judge-signals.ts';
import { levelReached } from './level-reached.ts';

/** What an account has now. */
export interface AccountState {
  factorIds: string[];
  codesRenewedAt: number | null;
  suspended: boolean;
}

/** Whether an answer that was given earlier may still be repeated to its service. */
export function basisHolds(
  basis: Basis,
  service: Pick<Service, 'require'>,
  account: AccountState,
  { homes, classes }: Policy,
): boolean {
  const home = homes.all().find(basis.home);
  if (account.suspended || !home || !classes.has(basis.authnClass)) return false;
  if (!basis.proofs.every((proof) => stands(proof, account))) return false;
  const level = levelReached(judgeSignals(basis.signals, home.policy, classes), basis.proofs);
  return meets(level, highest([basis.level, service.require]));
}

function stands(proof: Proof, { factorIds, codesRenewedAt }: AccountState): boolean {
  const factorExists = proof.factorId === undefined || factorIds.includes(proof.factorId);
  return factorExists && outlastsRenewal(proof, codesRenewedAt);
}
