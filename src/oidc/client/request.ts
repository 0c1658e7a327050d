import { buildAuthorizationUrl } from 'openid-client';
import type { Trip } from '../../login/records/home-organisation.ts';
import type { KeyRing } from '../../platform/keys/key-ring.ts';
import { hashToken } from '../../platform/tokens.ts';
import { inSeconds } from '../seconds.ts';
import type { Connection } from './connection.ts';
import type { Home } from './homes.ts';

/** Derived, so that any replica can finish the trip and nothing more is stored. */
export function secretsOf(keys: KeyRing, trip: Trip): { nonce: string; verifier: string } {
  return {
    nonce: keys.derive('oidc-nonce', trip.id),
    verifier: keys.derive('oidc-pkce', trip.id),
  };
}

export function requestUrl(keys: KeyRing, home: Home, connection: Connection, trip: Trip): string {
  const { nonce, verifier } = secretsOf(keys, trip);
  const parameters = new URLSearchParams({
    redirect_uri: home.redirectUri,
    scope: scopesFor(home).join(' '),
    state: trip.id,
    nonce,
    code_challenge: hashToken(verifier),
    code_challenge_method: 'S256',
  });
  if (trip.classes.length > 0) parameters.set('acr_values', trip.classes.join(' '));
  if (trip.passive || trip.forced) parameters.set('prompt', trip.passive ? 'none' : 'login');
  // Only max_age, or asking for the claim, obliges home to say when the user logged in.
  const maxAge = trip.forced ? 0 : trip.maxAge;
  if (maxAge !== undefined) parameters.set('max_age', String(inSeconds(maxAge)));
  if (connection.metadata.claims_parameter_supported) {
    parameters.set('claims', JSON.stringify({ id_token: { auth_time: { essential: true } } }));
  }
  return buildAuthorizationUrl(connection.configuration, parameters).href;
}

function scopesFor({ requestScopes, organisation }: Home): string[] {
  const usual = ['profile', 'email', ...(organisation.policy.trustPhone ? ['phone'] : [])];
  return [...new Set(['openid', ...(requestScopes ?? usual)])];
}
