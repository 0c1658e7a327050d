import { Refused } from '../../../accounts/refused.ts';
import { keysOf } from '../../../accounts/identities/arrival.ts';
import { wordsOf } from '../../../accounts/search/name-words.ts';
import { homeInReach } from '../../../help-desk/with-user.ts';
import { homeKey, type HomeOrganisation } from '../../../login/records/home-organisation.ts';
import type { Service } from '../../../login/records/login-request.ts';
import { inLanguage } from '../../../platform/pages/localised.ts';
import { given, required } from '../input.ts';
import type { Visit } from '../visit.ts';
import { certificateExpiries } from './expiries.ts';
import { withCharts } from './figures.ts';

/** A federation has thousands, which the filter finds. */
const LISTED = 100;

interface Link {
  title: string;
  /** None for a party that is no longer known. */
  href: string | undefined;
}

export function showHomes(visit: Visit): void {
  showList(visit, 'homes', homesOf(visit), (home) => homeLink(visit, homeKey(home)));
}

export function showServices(visit: Visit): void {
  showList(visit, 'services', servicesOf(visit), (service) => serviceLink(visit, service));
}

export async function showHome(visit: Visit): Promise<void> {
  const { home, keys } = await homeCalled(visit, required(visit.req.params, 'home'));
  const saml = home.protocol === 'saml' ? visit.parts.entities.home(home.id) : undefined;
  visit.show('home', {
    home,
    key: homeKey(home),
    certificates: certificateExpiries(saml?.signingCertificates ?? []),
    logins: await withCharts(visit, (charts) => charts.chart('logins'), keys),
    failing: await withCharts(visit, (charts) => charts.failing('home-failures', keys)),
  });
}

export async function showService(visit: Visit): Promise<void> {
  const party = serviceCalled(visit, required(visit.req.params, 'service'));
  const saml = party.protocol === 'oidc' ? undefined : visit.parts.entities.service(party.id);
  visit.show('service', {
    party,
    addresses: saml?.assertionConsumers.map(({ location }) => location) ?? [],
    certificates: certificateExpiries(saml?.signingCertificates ?? []),
    failing: await withCharts(visit, (charts) => charts.failing('service-failures', [party.name])),
  });
}

/** By name or ID, as everywhere. `keys` are its present and former `homeKey`s. */
export async function homeCalled(
  { call, parts }: Visit,
  name: string,
): Promise<{ home: HomeOrganisation; keys: string[] }> {
  const rules = await homeInReach(call, name);
  const home = parts.homes.all().find(rules.key);
  if (!home) throw new Refused('unknown-home', 'Nobody can log in there now.', 'home');
  return { home, keys: keysOf(rules) };
}

/** By name, by ID, or by that ID after its protocol. */
export function serviceCalled(visit: Visit, wanted: string): Service {
  const service = servicesOf(visit).find(({ protocol, id, name }) =>
    [name, id, `${protocol}:${id}`].includes(wanted),
  );
  if (service) return service;
  throw new Refused('bad-input', 'No service is called that.', 'service');
}

export function homeLink(visit: Visit, key: string): Link {
  const isKnown = visit.parts.homes.all().find(key) !== undefined;
  const href = isKnown ? visit.url(`/homes/${encodeURIComponent(key)}`) : undefined;
  return { title: visit.homeName(key), href };
}

/** By the name that the audit log has. */
export function serviceLinks(visit: Visit): (name: string) => Link {
  const services = servicesOf(visit);
  return (name) => {
    const service = services.find((one) => one.name === name);
    return service ? serviceLink(visit, service) : { title: name, href: undefined };
  };
}

/** What the fields of a form offer. */
export function suggestions(visit: Visit): Record<string, string[]> {
  const namesOf = (parties: { name: string }[]): string[] =>
    parties.slice(0, LISTED).map(({ name }) => name);
  return { home: namesOf(homesOf(visit)), service: namesOf(servicesOf(visit)) };
}

function serviceLink({ url, language }: Visit, { protocol, id, displayName }: Service): Link {
  const href = url(`/services/${encodeURIComponent(`${protocol}:${id}`)}`);
  return { title: inLanguage(displayName, language), href };
}

function homesOf({ parts, call }: Visit): HomeOrganisation[] {
  const homes = parts.homes.all().among;
  return ownFirst(homes.filter((home) => call.actor.reach?.includes(homeKey(home)) ?? true));
}

function servicesOf({ parts }: Visit): Service[] {
  return ownFirst([...parts.sides.services.values()].flatMap((side) => side.all?.() ?? []));
}

/** Those that the configuration names, and then the members of federations. */
function ownFirst<Party extends { federation?: string }>(parties: Party[]): Party[] {
  return parties.toSorted((one, other) => Number(!other.federation) - Number(!one.federation));
}

function showList<Party extends HomeOrganisation | Service>(
  visit: Visit,
  list: 'homes' | 'services',
  parties: Party[],
  linkTo: (party: Party) => Link,
): void {
  const wanted = wordsOf(given(visit.req.query, 'filter') ?? '');
  const fits = ({ id, name, displayName }: Party): boolean => {
    const text = wordsOf([id, name, inLanguage(displayName, visit.language)].join(' ')).join(' ');
    return wanted.every((word) => text.includes(word));
  };
  const matching = wanted.length > 0 ? parties.filter(fits) : parties;
  const listed = matching.slice(0, LISTED).map((party) => ({ ...party, ...linkTo(party) }));
  visit.show('parties', { list, parties: listed, total: matching.length });
}
