import { LEAVE_TO_ENROL, RECENT_PROOF } from '../../accounts/lifetimes.ts';
import type { HomeOrganisation } from '../records/home-organisation.ts';
import { meets } from '../records/levels.ts';
import type { Gate, HeldProof } from '../records/login.ts';
import type { Assurance } from './assurance.ts';
import type { Situation } from './situation.ts';

/** Leave to enrol a first factor: what the login has earned before, or else earns now. */
export function openGate(
  { progress: { gate }, factorOptions, now }: Situation,
  { homeLogin }: Assurance,
  home: HomeOrganisation | undefined,
): Gate | undefined {
  const mfaAtHome =
    home?.policy.mfa.trust && meets(homeLogin.level, 'mfa') && !factorOptions.isStaff;
  const withdrawn = gate?.by === 'home-mfa' ? !mfaAtHome : factorOptions.gateWithdrawn;
  if (gate && !withdrawn && now - gate.openedAt < LEAVE_TO_ENROL) return gate;

  const recent = homeLogin.timeKnown && now - homeLogin.authTime <= RECENT_PROOF;
  return mfaAtHome && recent ? { openedAt: now, by: 'home-mfa' } : undefined;
}

/** The same for a further factor. A proof leaves the session when its factor is removed. */
export function heldProofOf(
  { progress: { heldProof }, now }: Situation,
  { proofs, provedRecently }: Assurance,
): HeldProof | undefined {
  const withdrawn = !proofs.some(({ at }) => at === heldProof?.provedAt);
  if (heldProof && !withdrawn && now - heldProof.heldSince < LEAVE_TO_ENROL) return heldProof;

  const [latest] = proofs;
  return latest && provedRecently ? { heldSince: now, provedAt: latest.at } : undefined;
}
