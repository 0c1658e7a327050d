import type { DirectoryParts } from '../../../login/policy/ask-directory.ts';
import { basisHolds } from '../../../login/policy/judge-basis.ts';
import type { Policy } from '../../../login/policy/judge-session.ts';
import { signalsFor } from '../../../login/policy/judge-signals.ts';
import { PHISHING_RESISTANT, type Level } from '../../../login/records/levels.ts';
import type { Basis } from '../../../login/records/outcome.ts';
import { takesHome } from '../../../login/records/service.ts';
import { admission } from '../../../login/release/allow.ts';
import type { Proof } from '../../../login/records/session.ts';
import { SECOND } from '../../../platform/clock.ts';
import { stillReleased, type Assurance } from './claims.ts';
import type { Clients } from '../clients.ts';
import type { FoundToken, RoughBasis } from './records.ts';

export interface TokenPolicy extends Policy, DirectoryParts {
  clients: Clients;
}

/** The token as today's policy lets it speak, or none if what it says is no longer true. */
export function judgeToken(found: FoundToken, policy: TokenPolicy): FoundToken | undefined {
  const { record, basis: stored, account } = found;
  const { clientId, assurance, admittedBy = [], byDeviceFlow } = record.granted;
  const client = policy.clients.get(clientId);
  // Such a token may rest on a passkey, and still never meets a demand for phishing resistance.
  if (!client || (byDeviceFlow && !client.deviceFlow)) return undefined;
  const { service } = client;
  const basis = 'proofs' in stored ? stored : inferBasis(stored, assurance, service.require);
  if (!basisHolds(basis, service, account, policy)) return undefined;
  const home = policy.homes.all().find(basis.home);
  if (!home || !takesHome(service, home) || admission(admittedBy, service, home).bar)
    return undefined;
  const granted = { ...record.granted, ...stillReleased(record.granted, service) };
  return { ...found, record: { ...record, granted } };
}

/** A record from version 0.1 is taken to rest on everything that its `amr` could stand for. */
function inferBasis(rough: RoughBasis, assurance: Assurance, required: Level): Basis {
  const { acr, amr, auth_time = 0 } = assurance;
  const level = inferLevel(assurance, required);
  const known = { home: rough.home, authnClass: acr, level };
  const method = amr.find((one) => one === 'otp' || one === 'pop');
  if (method) {
    const proof: Proof = { kind: 'unknown', method, level, at: auth_time * SECOND };
    const ofFactors = rough.anyOfFactors.map((id) => ({ ...proof, factorId: id ?? 'removed' }));
    return { ...known, proofs: method === 'otp' ? [...ofFactors, proof] : ofFactors };
  }
  return { ...known, proofs: [], signals: signalsFor(level) };
}

function inferLevel({ acr, amr }: Assurance, required: Level): Level {
  if (!amr.includes('mfa')) return 'single';
  const resistant = acr === PHISHING_RESISTANT || required === 'phishing-resistant';
  return resistant && !amr.includes('otp') ? 'phishing-resistant' : 'mfa';
}
