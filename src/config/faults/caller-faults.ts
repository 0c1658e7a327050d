import { pathText, type Fault, type Find, type Path } from './faults.ts';

/** An answer for the second factor only has no attributes, and repeats the subject. */
const WITHOUT_EFFECT = [
  'oidc',
  'saml.unsolicited',
  'release',
  'pairwise',
  'subject',
  'homes',
  'names',
  'constants',
];

export function callerFaults(find: Find): Fault[] {
  const has = (key: string, below: Path): boolean => find(key, below).length > 0;
  const callers = find('services.*').flatMap(({ path }) =>
    has('secondFactorOnly', path) ? [path] : [],
  );
  const homes = find('identityProviders.*.name');
  const ownHomes = callers.filter((path) => !has('secondFactorOnly.home', path));
  const shareable = [...homes, ...ownHomes.flatMap((path) => find('name', path))].map(
    ({ value }) => value,
  );
  const choice = shareable.map(String).join(', ') || 'there is none';

  return callers.flatMap((caller) => [
    ...WITHOUT_EFFECT.flatMap((key) => find(key, caller)).map(({ path }) => ({
      path,
      complaint: 'cannot stand beside secondFactorOnly',
    })),
    // `--idp` takes both names.
    ...find('name', caller).flatMap(({ path, value }) =>
      homes
        .filter((home) => home.value === value)
        .map((home) => ({ path, demand: `differ from ${pathText(home.path)}` })),
    ),
    ...find('secondFactorOnly.home', caller)
      .filter(({ value }) => !shareable.includes(value))
      .map(({ path }) => ({
        path,
        demand: `name an identity provider, or such a service without a home (${choice})`,
      })),
    ...(ownHomes.includes(caller) ? [] : find('secondFactorOnly.formerIds', caller)).map(
      ({ path }) => ({
        path,
        complaint: 'cannot stand beside home, under whose IDs people are filed',
      }),
    ),
  ]);
}
