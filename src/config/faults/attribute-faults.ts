import { z } from 'zod';
import {
  attributeTable,
  MAIL_VERIFIED,
  NAME_AND_EMAIL,
  settableNames,
  type CustomAttribute,
} from '../../login/records/attributes.ts';
import { MFA } from '../../login/records/levels.ts';
import { isReserved } from '../../login/records/reserved-names.ts';
import { sentTo } from '../../login/records/service.ts';
import { customAttribute } from '../sections/attributes.ts';
import type { Fault, Find, Found, Path } from './faults.ts';
import { servicePolicy } from '../sections/services.ts';

const RESERVED = 'not be a name that Stile or a protocol uses for the subject, the class or a time';

/** The faults in what the configuration says of attributes. */
export function attributeFaults(find: Find): Fault[] {
  const custom = find('attributes.*').flatMap(
    ({ value }) => customAttribute.safeParse(value).data ?? [],
  );
  return [
    ...namesAreKnown(find, custom),
    ...customNamesAreFree(find),
    ...servicesIn(find).flatMap((service) => sentNamesAreFree(find, service, custom)),
    ...homesAreKnown(find),
  ];
}

function servicesIn(find: Find): Found[] {
  return [...find('services.*'), ...find('federations.*.overrides.*')];
}

function keysOf({ path, value }: Found): Found[] {
  const isMap = value instanceof Object && !Array.isArray(value);
  return isMap ? Object.keys(value).map((key) => ({ path: [...path, key], value: key })) : [];
}

function namesAreKnown(find: Find, custom: CustomAttribute[]): Fault[] {
  const all = attributeTable(custom).map(({ name }) => name);
  const settable = settableNames(custom);
  const fromHome = [...settable.filter((name) => name !== 'voPersonExternalID'), 'mobile'];
  const ofServices = (key: string): Found[] =>
    servicesIn(find).flatMap(({ path }) => find(key, path));
  const ofHomes = [
    ...find('identityProviders.*.attributes'),
    ...find('federations.*.overrides.*.attributes'),
  ];

  const unknown = (found: Found[], known: string[]): Path[] =>
    found
      .filter(({ value }) => typeof value === 'string' && !known.includes(value))
      .map(({ path }) => path);
  const values = (found: Found[], known: string[]): Fault[] =>
    unknown(found, known).map((path) => ({ path, demand: `be one of ${known.join(', ')}` }));
  const keys = (maps: Found[], known: string[]): Fault[] =>
    unknown(maps.flatMap(keysOf), known).map((path) => ({
      path,
      complaint: `is none of the attributes ${known.join(', ')}`,
    }));
  return [
    ...values([...ofServices('release.*'), ...find('federations.*.releaseOnRequest.*')], all),
    ...values(ofServices('subject'), settable),
    ...keys(ofServices('names'), all),
    ...keys(ofServices('allow'), settable),
    ...keys(ofHomes, fromHome),
    ...keys(find('directory.ldap.attributes'), [...settable, MAIL_VERIFIED]),
  ];
}

function customNamesAreFree(find: Find): Fault[] {
  const table = attributeTable();
  const taken = new Set<unknown>([
    MAIL_VERIFIED,
    'mobile',
    ...table.flatMap(({ name, saml, claim, secondClaim }) => [name, saml, claim, secondClaim]),
  ]);
  return find('attributes.*').flatMap((entry) => {
    const names = ['name', 'saml', 'claim'].flatMap((key) => find(key, entry.path));
    const faults = names.flatMap(({ path, value }) => {
      if (isReserved(String(value))) return { path, demand: RESERVED };
      return taken.has(value)
        ? { path, demand: 'differ from the names of every other attribute' }
        : [];
    });
    for (const { value } of names) taken.add(value);
    return faults;
  });
}

const sendingTerms = z.object(servicePolicy).pick({ release: true, names: true, constants: true });

function sentNamesAreFree(find: Find, { path, value }: Found, custom: CustomAttribute[]): Fault[] {
  const {
    release = NAME_AND_EMAIL,
    names = {},
    constants = {},
  } = sendingTerms.safeParse(value).data ?? {};
  const isOidc = find('oidc', path).length > 0;
  // What a federation's service is released shows only in its metadata.
  const byMetadata = path[0] === 'federations' && find('release', path).length === 0;
  const sent = sentTo({
    release: byMetadata ? attributeTable(custom).map(({ name }) => name) : release,
    names,
    constants,
    custom,
  });
  const namesOf = ({ saml, claim, secondClaim }: (typeof sent)[number]): unknown[] =>
    isOidc ? [claim, secondClaim] : [saml];

  function faultIn(attribute: string, sentAs: string): string | undefined {
    const isOwnName = sentAs === attribute && settableNames().includes(attribute);
    if (isReserved(sentAs) && !isOwnName)
      return 'would replace a name that Stile or a protocol uses for the subject, the class or a time';
    if (!sent.some(({ name }) => name === attribute)) return 'is not released to this service';
    const twin = sent.find((other) => other.name !== attribute && namesOf(other).includes(sentAs));
    return twin && `would be sent under the same name as ${twin.name}`;
  }
  const complaints = [
    ...Object.entries(names)
      .filter(([name]) => attributeTable(custom).some((known) => known.name === name))
      .map(([name, sentAs]) => ['names', name, faultIn(name, sentAs)] as const),
    ...Object.entries(constants).map(([name, values]) => {
      const saysMfa = [values].flat().some((one) => one.trim().startsWith(MFA));
      return [
        'constants',
        name,
        saysMfa ? 'would assert MFA for everyone' : faultIn(name, name),
      ] as const;
    }),
  ];
  return complaints.flatMap(([key, name, complaint]) =>
    complaint ? { path: [...path, key, name], complaint } : [],
  );
}

function homesAreKnown(find: Find): Fault[] {
  const names = find('identityProviders.*.name').map(({ value }) => String(value));
  const issuers = find('identityProviders.*.oidc.issuer').map(({ value }) => value);
  const isKnown = (entry: string): boolean =>
    entry.includes(':') ? !issuers.includes(entry) : names.includes(entry);
  const callers = find('services.*.secondFactorOnly').flatMap(({ path }) =>
    find('name', path.slice(0, -1)),
  );
  const ofDirectory = find('directory.homes.*').filter(
    (entry) => !callers.some(({ value }) => value === entry.value),
  );
  return [...servicesIn(find).flatMap(({ path }) => find('homes.*', path)), ...ofDirectory]
    .filter(({ value }) => !isKnown(String(value)))
    .map(({ path }) => ({
      path,
      demand: `be a SAML entity ID, or the name of one of the identityProviders (${names.join(', ') || 'there is none'})`,
    }));
}
