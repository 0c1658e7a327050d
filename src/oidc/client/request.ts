import { buildAuthorizationUrl } from 'openid-client';
import type { HomeRequest } from '../../login/records/home-organisation.ts';
import { DAY } from '../../platform/clock.ts';
import type { KeyRing } from '../../platform/keys/key-ring.ts';
import { hashToken } from '../../platform/tokens.ts';
import { inSeconds } from '../seconds.ts';
import type { Connection } from './connection.ts';
import type { Home } from './homes.ts';

/** A `max_age` that repeats hardly any login, and is sent only to learn its time. */
const ANY_AGE = 365 * DAY;

/** Derived, so that any replica can check the answer and nothing more is stored. */
export function secretsOf(
  keys: KeyRing,
  homeRequest: HomeRequest,
): { nonce: string; verifier: string } {
  return {
    nonce: keys.derive('oidc-nonce', homeRequest.id),
    verifier: keys.derive('oidc-pkce', homeRequest.id),
  };
}

export function requestUrl(
  keys: KeyRing,
  home: Home,
  connection: Connection,
  homeRequest: HomeRequest,
): string {
  const { nonce, verifier } = secretsOf(keys, homeRequest);
  const parameters = new URLSearchParams({
    redirect_uri: home.redirectUri,
    scope: scopesFor(home).join(' '),
    state: homeRequest.id,
    nonce,
    code_challenge: hashToken(verifier),
    code_challenge_method: 'S256',
  });
  if (homeRequest.classes.length > 0) parameters.set('acr_values', homeRequest.classes.join(' '));
  if (homeRequest.passive || homeRequest.forced)
    parameters.set('prompt', homeRequest.passive ? 'none' : 'login');
  // Only max_age, or asking for the claim, obliges home to say when the user logged in.
  const takesClaims = home.requestClaims ?? connection.metadata.claims_parameter_supported;
  const maxAge = homeRequest.forced
    ? 0
    : (homeRequest.maxAge ?? (takesClaims ? undefined : ANY_AGE));
  if (maxAge !== undefined) parameters.set('max_age', String(inSeconds(maxAge)));
  if (takesClaims) parameters.set('claims', claimsFor(home));
  return buildAuthorizationUrl(connection.configuration, parameters).href;
}

function scopesFor({ requestScopes, organisation }: Home): string[] {
  const usual = ['profile', 'email', ...(organisation.policy.trustPhone ? ['phone'] : [])];
  return [...new Set(['openid', ...(requestScopes ?? usual)])];
}

function claimsFor({ requestClaims = [] }: Home): string {
  const asked = ['auth_time', ...requestClaims].map((name) => [name, { essential: true }] as const);
  return JSON.stringify({ id_token: Object.fromEntries(asked) });
}
