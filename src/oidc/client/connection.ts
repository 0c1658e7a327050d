import { createRemoteJWKSet, customFetch as fetchKeys, type RemoteJWKSet } from 'jose';
import * as openid from 'openid-client';
import { CLOCK_SKEW, HOUR, MINUTE } from '../../platform/clock.ts';
import { field } from '../../platform/browser/forms.ts';
import type { Platform } from '../../platform/platform.ts';
import { Problem } from '../../platform/problem.ts';
import { isProtected } from '../../platform/outgoing/protected-url.ts';
import { inSeconds } from '../seconds.ts';
import { problemIn } from './failure.ts';
import { fetchFromHome } from './fetch-from-home.ts';
import type { Home } from './homes.ts';

interface Discovered {
  metadata: openid.ServerMetadata;
  keys: RemoteJWKSet;
}

export interface Connection extends Discovered {
  configuration: openid.Configuration;
}

// It is marked as deprecated only to stand out. fetchFromHome keeps plain http to loopback.
const { allowInsecureRequests }: { allowInsecureRequests: (it: openid.Configuration) => void } =
  openid;

export type Discovery = () => Promise<Discovered>;

/**
 * Discovers a home when it is first needed, so that one that is down costs only its own logins.
 * After an hour it is asked again in the background, and the last good answer serves meanwhile.
 */
export function discoveryOf(
  { clock, log }: Pick<Platform, 'clock' | 'log'>,
  home: Pick<Home, 'issuer' | 'clientId'>,
): Discovery {
  let known: Discovered | undefined;
  let asking: Promise<Discovered> | undefined;
  let askAgainAt = 0;

  function ask(): Promise<Discovered> {
    askAgainAt = clock() + MINUTE;
    asking ??= discover(home)
      .then((discovered) => {
        askAgainAt = clock() + HOUR;
        return (known = discovered);
      })
      .finally(() => (asking = undefined));
    return asking;
  }

  return async () => {
    if (known && clock() >= askAgainAt) {
      ask().catch((err: unknown) => log.warn({ err }, 'OIDC discovery not refreshed'));
    }
    return known ?? ask();
  };
}

export function connectTo(
  { clock }: Platform,
  home: Home,
  discovery: Discovery,
): () => Promise<Connection> {
  return async () => {
    const discovered = await discovery();
    return { ...discovered, configuration: configure(home, discovered.metadata, clock()) };
  };
}

export async function discover({
  issuer,
  clientId,
}: Pick<Home, 'issuer' | 'clientId'>): Promise<Discovered> {
  try {
    const found = await openid.discovery(new URL(issuer), clientId, undefined, undefined, {
      [openid.customFetch]: (url, call) => fetchFromHome(url, call).then(refuseManyTenants),
      execute: [allowInsecureRequests],
    });
    const metadata = found.serverMetadata();
    endpoint(metadata, 'authorization_endpoint');
    endpoint(metadata, 'token_endpoint');
    // Only home itself hands Stile ID tokens, so an unknown key may send for the set at once.
    const options = { cooldownDuration: 0, [fetchKeys]: fetchFromHome };
    return { metadata, keys: createRemoteJWKSet(endpoint(metadata, 'jwks_uri'), options) };
  } catch (error) {
    throw problemIn(error, 'home-unavailable', `discovery of ${issuer}`);
  }
}

/** Entra ID's `common` and `organizations` have a template for an issuer, which no token matches. */
async function refuseManyTenants(response: Response): Promise<Response> {
  const document: unknown = await response
    .clone()
    .json()
    .catch(() => undefined);
  const stated = field(document, 'issuer');
  if (!stated?.includes('{tenantid}')) return response;
  const own = stated.slice(0, 200).replace('{tenantid}', 'TENANT-ID');
  throw new Problem(
    'home-unavailable',
    `this issuer stands for many tenants; use the tenant's own, ${own}`,
  );
}

function endpoint(metadata: openid.ServerMetadata, name: string): URL {
  const url = metadata[name];
  if (typeof url === 'string' && /^https?:/.test(url) && isProtected(url)) return new URL(url);
  throw new Error(`${name} is missing, or not https`);
}

function configure(home: Home, metadata: openid.ServerMetadata, now: number): openid.Configuration {
  const times = {
    [openid.clockSkew]: inSeconds(now - Date.now()),
    [openid.clockTolerance]: inSeconds(CLOCK_SKEW),
  };
  const authentication = authenticationAt(home, metadata);
  const configuration = new openid.Configuration(metadata, home.clientId, times, authentication);
  configuration[openid.customFetch] = fetchFromHome;
  allowInsecureRequests(configuration);
  return configuration;
}

function authenticationAt(home: Home, metadata: openid.ServerMetadata): openid.ClientAuth {
  const methods = metadata.token_endpoint_auth_methods_supported;
  const offersBasic = !Array.isArray(methods) || methods.includes('client_secret_basic');
  const method =
    home.clientAuthentication ?? (offersBasic ? 'client_secret_basic' : 'client_secret_post');
  if (method === 'client_secret_post') return openid.ClientSecretPost(home.clientSecret);
  // The library's own also encodes "-", "_" and ".", which not every provider decodes.
  const credentials = [home.clientId, home.clientSecret].map(encodeURIComponent).join(':');
  return (_server, _client, _body, headers) =>
    headers.set('authorization', `Basic ${btoa(credentials)}`);
}
