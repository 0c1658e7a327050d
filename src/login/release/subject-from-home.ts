import type { HomeOrganisation } from '../records/home-organisation.ts';
import type { Release, SourcedValue } from '../records/release.ts';
import { isInScope } from '../records/scopes.ts';
import type { Service } from '../records/login-request.ts';

/** As OIDC demands of `sub`. Outside ASCII, services differ in which names they take for one. */
const PLAIN = /^[!-~]{1,255}$/;
const OWN_IDENTIFIER = /^[\da-f]{32,40}@/;

/** The value of the service's `subject` attribute, if its source may name an account by it. */
export function subjectAmong(
  values: SourcedValue[],
  service: Service,
  home: HomeOrganisation,
  scope: string,
): Pick<Release, 'subject' | 'bar'> {
  const { subject: name } = service;
  if (name === undefined) return {};
  const [first, ...others] = distinct(values, name);
  if (!first) return { bar: { kind: 'subject-missing', reason: `there is no value of ${name}` } };
  const doubt = others.length > 0 ? 'has several values' : doubtAbout(first, service, home, scope);
  if (doubt === undefined) return { subject: first.value };
  return { bar: { kind: 'subject-doubtful', reason: `${name} ${doubt}` } };
}

function doubtAbout(
  one: SourcedValue,
  service: Service,
  home: HomeOrganisation,
  scope: string,
): string | undefined {
  const value = one.value.toLowerCase();
  if (!PLAIN.test(one.value)) return 'is not plain ASCII of at most 255 characters, without spaces';
  if (!value.includes('@')) {
    if (isSoleSource(one, service)) return undefined;
    return 'has no @, so it must come from the directory or from the only entry of homes';
  }
  if (OWN_IDENTIFIER.test(value) && value.endsWith(`@${scope}`)) {
    return "has the form of Stile's own identifiers";
  }
  if (isInScope(home, value)) return undefined;
  return `ends in ${value.slice(value.indexOf('@'))}, which is not among the scopes of ${home.name}`;
}

/** A name with an @ could be the subject that stands in for someone else's user name. */
export function usernameAmong(released: SourcedValue[], service: Service): string | undefined {
  const [uid, another] = distinct(released, 'uid');
  if (service.protocol !== 'oidc' || !uid || another || !isSoleSource(uid, service))
    return undefined;
  return PLAIN.test(uid.value) && !uid.value.includes('@') ? uid.value : undefined;
}

/** Two homes may each have an `anna`. */
function isSoleSource({ source }: SourcedValue, { homes }: Service): boolean {
  return source === 'directory' || homes?.length === 1;
}

/** The values of one attribute, without the white space of XML, and one of each letter case. */
function distinct(values: SourcedValue[], name: string): SourcedValue[] {
  const byLowerCase = new Map<string, SourcedValue>();
  for (const one of values.filter((candidate) => candidate.name === name)) {
    const value = one.value.replace(/^[\t-\r ]+|(?<![\t-\r ])[\t-\r ]+$/g, '');
    const key = value.toLowerCase();
    if (value !== '' && !byLowerCase.has(key)) byLowerCase.set(key, { ...one, value });
  }
  return [...byLowerCase.values()];
}
