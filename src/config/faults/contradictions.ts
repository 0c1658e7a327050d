import { isProtected } from '../../platform/outgoing/protected-url.ts';
import { attributeFaults } from './attribute-faults.ts';
import { callerFaults } from './caller-faults.ts';
import { pathText, valueAt, type Fault, type Find, type Found } from './faults.ts';
import { isAppUri, isWebUrl } from '../values/urls.ts';
import { DEFAULT_LISTEN, flag, listenAddress } from '../values/values.ts';

/**
 * The faults between keys. They are sought in the raw data, so that they are listed together with
 * the faults of single values and not only once those are mended.
 */
export function contradictionsIn(data: unknown): Fault[] {
  const find: Find = (pattern, below = []) =>
    pattern
      .split('.')
      .reduce(
        (paths, step) =>
          paths.flatMap((path) =>
            stepsFrom(valueAt(data, path), step).map((key) => [...path, key]),
          ),
        [below],
      )
      .map((path) => ({ path, value: valueAt(data, path) }))
      .filter(({ value }) => value !== undefined);

  const checks = [
    oneProtocol,
    noTwins,
    formerIdsAreFree,
    knownReferences,
    attributeFaults,
    callerFaults,
    levelIsOffered,
    devicesCanMeetLevel,
    appsArePublic,
    metadataIsProtected,
    listenersDiffer,
    grantsAreClear,
  ];
  return checks.flatMap((check) => check(find));
}

function stepsFrom(value: unknown, step: string): PropertyKey[] {
  if (step !== '*') return [step];
  return Array.isArray(value) ? [...value.keys()] : [];
}

function oneProtocol(find: Find): Fault[] {
  return [...find('identityProviders.*'), ...find('services.*')].flatMap(({ path, value }) => {
    const protocols = [...find('saml', path), ...find('oidc', path)].length;
    if (protocols === 1 || !(value instanceof Object)) return [];
    const has = protocols === 0 ? 'neither saml nor oidc' : 'both saml and oidc';
    return { path, complaint: `has ${has}; it must have exactly one` };
  });
}

const UNIQUE = [
  'identityProviders.*.name',
  'identityProviders.*.oidc.issuer',
  'identityProviders.*.saml.entityId',
  'services.*.name',
  'services.*.oidc.clientId',
  'services.*.saml.entityId',
  'apis.*.name',
  'apis.*.audience',
  'federations.*.name',
  'admin.staff.*.user',
  'admin.staff.*.entitlement',
  'admin.tokens.*.name',
  'admin.tokens.*.token',
];

function noTwins(find: Find): Fault[] {
  const overrides = find('federations.*').map(({ path }) => find('overrides.*.entityId', path));
  return [...UNIQUE.map((pattern) => find(pattern)), ...overrides].flatMap((group) => {
    const firsts = new Map(group.toReversed().map(({ value, path }) => [value, path]));
    return group.flatMap(({ path, value }) => {
      const first = firsts.get(value) ?? path;
      return first === path ? [] : { path, demand: `differ from ${pathText(first)}` };
    });
  });
}

/** Two homes that claim one ID would be given each other's people. */
function formerIdsAreFree(find: Find): Fault[] {
  const of = (pattern: string): Found[] =>
    ['identityProviders.*', 'federations.*.overrides.*'].flatMap((home) =>
      find(`${home}.${pattern}`),
    );
  const former = of('formerIds.*');
  const ids = [...['oidc.issuer', 'saml.entityId', 'entityId'].flatMap(of), ...former];
  return former.flatMap(({ path, value }) => {
    const first = ids.find((id) => id.value === value)?.path ?? path;
    return first === path ? [] : { path, demand: `differ from ${pathText(first)}` };
  });
}

function knownReferences(find: Find): Fault[] {
  const refer = (from: string, to: Found[], what: string): Fault[] => {
    const known = to.map(({ value }) => value);
    const choice = known.length > 0 ? known.map(String).join(', ') : 'there is none';
    return find(from)
      .filter(({ value }) => !known.includes(value))
      .map(({ path }) => ({ path, demand: `be ${what} (${choice})` }));
  };
  const clientsWithSecret = find('services.*.oidc')
    .filter(({ path }) => find('clientSecret', path).length > 0)
    .flatMap(({ path }) => find('clientId', path));
  return [
    ...refer('services.*.oidc.apis.*', find('apis.*.name'), 'the name of one of the apis'),
    ...refer('apis.*.clientId', clientsWithSecret, 'the clientId of a service with a clientSecret'),
  ];
}

function levelIsOffered(find: Find): Fault[] {
  if (flag.safeParse(find('phishingResistant')[0]?.value).data) return [];
  return [...find('services.*.require'), ...find('federations.*.overrides.*.require')]
    .filter(({ value }) => value === 'phishing-resistant')
    .map(({ path }) => ({ path, demand: 'be single or mfa, unless phishingResistant is true' }));
}

function devicesCanMeetLevel(find: Find): Fault[] {
  return find('services.*')
    .filter(({ path }) => find('require', path)[0]?.value === 'phishing-resistant')
    .flatMap(({ path }) => find('oidc.deviceFlow', path))
    .filter(({ value }) => flag.safeParse(value).data)
    .map(({ path }) => ({
      path,
      demand: 'be false, since the service requires phishing-resistant',
    }));
}

/** Any app can claim a scheme. Only the PKCE that a public client must use keeps a code from it. */
function appsArePublic(find: Find): Fault[] {
  return find('services.*.oidc')
    .filter(({ path }) => find('clientSecret', path).length > 0)
    .flatMap(({ path }) => find('redirectUris.*', path))
    .filter(({ value }) => isAppUri(String(value)))
    .map(({ path }) => ({ path, demand: 'use https, or belong to a client without clientSecret' }));
}

function metadataIsProtected(find: Find): Fault[] {
  return [...find('identityProviders.*.saml'), ...find('services.*.saml')]
    .filter(({ path }) => find('certificate', path).length === 0)
    .flatMap(({ path }) => find('metadata', path))
    .filter(({ value }) => isWebUrl(String(value)) && !isProtected(String(value)))
    .map(({ path }) => ({ path, demand: 'use https, or have a certificate that verifies it' }));
}

function listenersDiffer(find: Find): Fault[] {
  const main = listenAddress.safeParse(find('listen')[0]?.value ?? DEFAULT_LISTEN).data;
  return find('metrics.listen')
    .filter(({ value }) => {
      const own = listenAddress.safeParse(value).data;
      return own?.port && own.port === main?.port && own.host === main.host;
    })
    .map(({ path }) => ({ path, demand: 'differ from listen' }));
}

function grantsAreClear(find: Find): Fault[] {
  const unnamed = find('admin.staff.*')
    .filter(({ path }) => [...find('user', path), ...find('entitlement', path)].length !== 1)
    .map(({ path }) => ({ path, complaint: 'must have exactly one of user and entitlement' }));
  const unsourced = (find('directory').length > 0 ? [] : find('admin.staff.*.entitlement')).map(
    ({ path }) => ({ path, complaint: 'counts only from the directory, and none is configured' }),
  );
  const confined = [...find('admin.staff.*'), ...find('admin.tokens.*')]
    .filter(({ path }) => find('role', path)[0]?.value !== 'agent')
    .flatMap(({ path }) => find('homes', path))
    .map(({ path }) => ({ path, complaint: 'is only for the role agent' }));
  return [...unnamed, ...unsourced, ...confined];
}
