import type { HomeOrganisation } from '../records/home-organisation.ts';
import type { Release, SourcedValue } from '../records/release.ts';
import type { Service } from '../records/login-request.ts';
import { takesHome } from '../records/service.ts';

type Terms = Pick<Service, 'allow' | 'homes'>;

/** Whether one of a person's values meets the service's `allow`, if it has one. */
export function admission(
  values: SourcedValue[],
  service: Terms,
  home: HomeOrganisation,
): Pick<Release, 'admittedBy' | 'bar'> {
  const { allow } = service;
  if (!allow) return {};
  const listed = values.filter(({ name, value }) =>
    Object.entries(allow).some(
      ([key, allowed]) => key === name && allowed.some((one) => isSame(name, one, value)),
    ),
  );
  // Any home of a federation can send any value.
  const homeCounts = service.homes !== undefined && takesHome(service, home);
  const admittedBy = listed.filter(({ source }) => source === 'directory' || homeCounts);
  if (admittedBy.length > 0) return { admittedBy };

  const reason =
    listed.length > 0
      ? `allow does not count the word of ${home.name}, which is not in homes`
      : `the user has none of the values of ${Object.keys(allow).join(' or ')} that allow lists`;
  return { bar: { kind: 'not-allowed', reason } };
}

/** In a group entitlement, the authority after the # is no part of the group (AARC-G069). */
function isSame(name: string, one: string, other: string): boolean {
  const bare = (value: string): string =>
    name === 'eduPersonEntitlement' && value.includes(':group:')
      ? value.replace(/#.*/s, '')
      : value;
  return bare(one) === bare(other);
}
