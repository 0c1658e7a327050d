import {
  askDirectory,
  directoryFor,
  type DirectoryParts,
} from '../../../login/policy/ask-directory.ts';
import { isMissed, stops } from '../../../login/records/directory.ts';
import { claimNames, settleRelease } from '../../../login/release/settle.ts';
import type { Queries } from '../../../platform/database.ts';
import { Problem } from '../../../platform/problem.ts';
import { claimsOf, entitlementsOf } from './claims.ts';
import type { Clients } from '../clients.ts';
import { saveGranted, type FoundToken, type Granted } from './records.ts';

type Renewal = { granted: Granted } | { refused: string };

/**
 * Asks the directory again at a refresh, and keeps the claims of now. The subject and the assurance
 * never change. A refusal leaves the record, so the token works again once the cause is gone.
 */
export async function renew(
  parts: DirectoryParts & { database: Queries; clients: Clients },
  { record, basis, accountId }: FoundToken,
): Promise<Renewal> {
  const { clientId, subject, scopes, renewable } = record.granted;
  const service = parts.clients.get(clientId)?.service;
  const home = parts.homes.all().find(basis.home);
  if (!service || !home) return { refused: 'its client or its home is gone' };
  if (!renewable) {
    const mustAsk = directoryFor(parts, home) !== undefined;
    return mustAsk
      ? { refused: 'the token is older than the directory' }
      : { granted: record.granted };
  }

  const { homeLogin, identifiers, namedClaims } = renewable;
  const directory = await askDirectory(parts, { accountId, homeLogin }, clientId);
  if (directory && stops(directory)) return { refused: 'the directory denies or redirects' };
  const fromHome = homeLogin.attributes;
  const release = await settleRelease(parts, { service, home, accountId, fromHome, directory });
  const hasOtherSubject = (release.subject ?? subject) !== subject;
  // A client throws away a token that was refused, so an outage must not look like a refusal.
  if (directory?.kind === 'failed' && (isMissed(directory, release) || hasOtherSubject)) {
    throw new Problem('unavailable', `the directory failed: ${directory.cause}`, {
      check: 'directory',
    });
  }
  if (release.bar) return { refused: release.bar.reason };
  if (hasOtherSubject) return { refused: `${service.subject} has changed` };
  if (!(await claimNames(parts.database, service, accountId, release))) {
    return { refused: 'another account has just taken this name at the service' };
  }

  const person = { ...identifiers, subject, release };
  const granted = {
    ...record.granted,
    claims: claimsOf(person, service, scopes, namedClaims),
    entitlements: entitlementsOf(person, service),
    admittedBy: release.admittedBy,
  };
  await saveGranted(parts.database, record.id, granted);
  return { granted };
}
