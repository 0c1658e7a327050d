import type { Database } from '../../platform/database.ts';
import { messageOf } from '../../platform/problem.ts';
import { copyStore } from './refresh/copies.ts';
import { twiceConfigured } from './refresh/directory.ts';
import type { Metadata } from './reading/document.ts';
import { download } from './refresh/download.ts';
import { HostDown } from './refresh/http.ts';
import { hasExpired, refuseExpired, refuseOlder, type Edition } from './reading/edition.ts';
import type { Lifetime } from './reading/lifetime.ts';
import { noParties, type Parties } from './parties/parties.ts';
import type { Federation, TrustSettings } from './parties/settings.ts';
import { lifetimeAt, originOf, sourcesOf, type Source } from './refresh/sources.ts';

export interface SourceReport {
  /** Such as `federations.edugain`. */
  source: string;
  /** What Stile would use, in one line. */
  state: string;
  faults: string[];
  warnings: string[];
}

interface Checked {
  source: Source;
  state: { parties: Parties };
  report: SourceReport;
}

/** Fetches and judges every source as a refresh would, and stores nothing. */
export async function checkMetadata(
  settings: TrustSettings,
  now: number,
  database?: Database,
): Promise<SourceReport[]> {
  const checked = await Promise.all(
    sourcesOf(settings).map((source) => checkSource(source, now, database)),
  );
  for (const { source, fault } of twiceConfigured(checked)) {
    checked.find(({ report }) => report.source === source)?.report.faults.push(fault);
  }
  return checked.map(({ report }) => report);
}

async function checkSource(
  source: Source,
  now: number,
  database: Database | undefined,
): Promise<Checked> {
  const { federation } = source;
  let stored: Edition | undefined;
  try {
    const origin = originOf(source.link);
    if (database && !source.ownFile) {
      stored = (await copyStore(database, source, origin).find())?.edition;
    }
    const { metadata } = await download(origin);
    const parties = source.partiesIn(metadata);
    const lifetime = lifetimeAt(source, metadata.edition, parties);
    refuseExpired(lifetime, now);
    refuseOlder(metadata.edition, stored, now);

    const report = {
      source: source.name,
      state: `${headcount(parties, federation, now)}, ${validity(lifetime)}`,
      faults: [],
      warnings: federation ? warningsOn(federation, metadata) : [],
    };
    return { source, state: { parties }, report };
  } catch (error) {
    const copy = stored && !hasExpired(stored, now) ? stored : undefined;
    const canWait = copy !== undefined && error instanceof HostDown;
    const report = {
      source: source.name,
      state: copy ? `the last good copy stays in use, ${validity(copy)}` : 'no usable copy',
      faults: canWait ? [] : [messageOf(error)],
      warnings: canWait ? [messageOf(error)] : [],
    };
    return { source, state: { parties: noParties() }, report };
  }
}

function headcount(parties: Parties, federation: Federation | undefined, now: number): string {
  if (!federation) return [...parties.homes.keys(), ...parties.services.keys()].join();
  const valid = (role: keyof Parties): number =>
    [...parties[role].values()].filter((party) => !hasExpired(party, now)).length;
  return `identity providers: ${valid('homes')}, services let in: ${valid('services')}`;
}

function validity({ validUntil }: Lifetime): string {
  return validUntil === undefined
    ? 'with no end of validity'
    : `valid until ${new Date(validUntil).toISOString()}`;
}

function warningsOn(federation: Federation, { edition, entities, skipped }: Metadata): string[] {
  const { include = [], exclude, services, overrides } = federation;
  const named = [
    ...include,
    ...exclude,
    ...(services === 'all' ? [] : services.entityIds),
    ...overrides.map(({ entityId }) => entityId),
  ];
  const usable = new Set(entities.map(({ entityId }) => entityId));
  const warnings = [...new Set(named)]
    .filter((entityId) => !usable.has(entityId))
    .map((entityId) => `${entityId} is named in the configuration, but is no usable entity here`);
  if (edition.validUntil === undefined) {
    warnings.push('the aggregate has no validUntil, so a copy of any age would be accepted');
  }
  if (skipped.length > 0) {
    warnings.push(`entities skipped: ${skipped.length}; "stile metadata inspect" says why`);
  }
  return warnings;
}
