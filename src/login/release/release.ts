import { MAIL_VERIFIED, type Attributes } from '../records/attributes.ts';
import type { HomeOrganisation } from '../records/home-organisation.ts';
import { MFA } from '../records/levels.ts';
import type { Release, SourcedValue, Verdict } from '../records/release.ts';
import type { Service } from '../records/login-request.ts';
import { admission } from './allow.ts';
import { subjectAmong, usernameAmong } from './subject-from-home.ts';

export interface Sources {
  service: Service;
  home: HomeOrganisation;
  fromHome: Attributes;
  /** None if there is no directory, or it does not know the person. */
  fromDirectory?: Attributes;
  /** The beginnings of values that only the directory may give. */
  owns?: string[];
  /** Stile's own. */
  scope: string;
}

/** What a service gets and whether it lets the person in, with the reason for each value. */
export function releaseOf(sources: Sources): Release {
  const { service, home, scope } = sources;
  const offered = [
    ...valuesIn(sources.fromHome, 'home'),
    ...valuesIn(sources.fromDirectory ?? {}, 'directory'),
  ];
  const believed = offered.filter((one) => whyDropped(one, sources) === undefined);
  const verdicts = offered
    .filter(({ name }) => name !== MAIL_VERIFIED)
    .map((one) => verdictOn(one, sources));
  const released = verdicts.filter((verdict) => verdict.released);
  return {
    attributes: grouped(released),
    mailVerified: isMailVerified(believed),
    username: usernameAmong(released, service),
    ...subjectAmong(believed, service, home, scope),
    ...admission(believed, service, home),
    verdicts,
  };
}

function valuesIn(attributes: Attributes, source: SourcedValue['source']): SourcedValue[] {
  return Object.entries(attributes).flatMap(([name, values = []]) =>
    values.map((value) => ({ name, value, source })),
  );
}

function verdictOn(one: SourcedValue, sources: Sources): Verdict {
  const against = whyDropped(one, sources) ?? whyWithheld(one, sources);
  const why = sources.service.byCategory ? 'its entity categories' : 'its release list';
  return { ...one, released: against === undefined, why: against ?? `it is in ${why}` };
}

/** A dropped value counts for nothing: it is no subject, and meets no `allow`. */
function whyDropped(
  { name, value, source }: SourcedValue,
  { fromDirectory, owns = [] }: Sources,
): string | undefined {
  // The word of home or the directory on MFA must not reach a service unjudged.
  if (name === 'eduPersonAssurance' && value.trim().startsWith(MFA)) {
    return 'only the class speaks of MFA';
  }
  if (source === 'directory') return undefined;
  const owned = owns.find((prefix) => value.trim().toLowerCase().startsWith(prefix.toLowerCase()));
  if (owned !== undefined) return `the directory owns ${owned}`;
  const isReplaced = name !== 'eduPersonEntitlement' && fromDirectory?.[name] !== undefined;
  return isReplaced ? "the directory's values replace it" : undefined;
}

function whyWithheld(
  { name, value }: SourcedValue,
  { service, scope }: Sources,
): string | undefined {
  if (!service.release.includes(name)) return 'it is not released to this service';
  if (Object.hasOwn(service.constants ?? {}, name)) return 'a constant takes its place';
  // A federation's services accept only the scope in Stile's metadata.
  const needsOwnScope = service.byCategory && name === 'eduPersonScopedAffiliation';
  if (needsOwnScope && !value.toLowerCase().endsWith(`@${scope}`)) {
    return `Stile may assert only the scope ${scope}`;
  }
  return undefined;
}

/** Each source speaks only of the address that it gave. */
function isMailVerified(believed: SourcedValue[]): boolean {
  const giver = believed.find(({ name }) => name === 'mail')?.source;
  const flags = believed.filter(({ name, source }) => name === MAIL_VERIFIED && source === giver);
  return flags.length > 0 && flags.every(({ value }) => value.toLowerCase() === 'true');
}

function grouped(values: SourcedValue[]): Attributes {
  const groups = new Map<string, Set<string>>();
  for (const { name, value } of values)
    groups.set(name, (groups.get(name) ?? new Set<string>()).add(value));
  return Object.fromEntries([...groups].map(([name, group]) => [name, [...group]]));
}
