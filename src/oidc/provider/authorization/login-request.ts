import { unescape } from 'node:querystring';
import type { LoginRequest } from '../../../login/records/login-request.ts';
import { SECOND } from '../../../platform/clock.ts';
import type { Authorization, Destination } from './authorization.ts';
import { readClaimsParameter, type AskedClaims } from './claims-parameter.ts';
import { SCOPES } from '../tokens/claims.ts';
import type { Client } from '../clients.ts';
import type { ValidRequest } from '../library/undocumented.ts';
import { spaced } from '../parameters.ts';
import type { Fault } from './return-address.ts';

/** Puts a request that the library found valid into the pipeline's words. */
export function loginRequestOf(
  client: Client,
  destination: Destination,
  valid: ValidRequest,
): LoginRequest | Fault {
  const { parameter, hintedSubject } = valid;
  if (!valid.scopes.includes('openid')) {
    return { error: 'invalid_scope', error_description: 'the scope openid is required' };
  }
  const claims = readClaimsParameter(parameter('claims'));
  if (!claims) return invalid('acr or sub in the claims parameter is malformed');
  const subject = hintedSubject ?? claims.subject;
  if (claims.subject !== undefined && claims.subject !== subject) {
    return invalid('id_token_hint and the claims parameter name different subjects');
  }

  const acrValues = spaced(parameter('acr_values'));
  const prompts = spaced(parameter('prompt'));
  const maxAge = parameter('max_age');
  const authorization = authorizationOf(client, destination, valid, claims);
  return {
    service: client.service,
    classes: claims.essential || acrValues.length === 0 ? claims.classes : acrValues,
    comparison: 'exact',
    essential: claims.essential,
    phishable: 'deviceRequestId' in destination || undefined,
    forced: prompts.includes('login'),
    passive: prompts.includes('none'),
    maxAge: maxAge === undefined ? undefined : Number(maxAge) * SECOND,
    subject,
    homeHints: [parameter('aarc_idp_hint'), parameter('idphint')].flatMap(homesIn),
    furtherAudiences: Object.keys(authorization.apiScopes),
    languages: spaced(parameter('ui_locales')),
    reply: JSON.stringify(authorization),
  };
}

function authorizationOf(
  client: Client,
  destination: Destination,
  { parameter, scopes, audiences }: ValidRequest,
  claims: AskedClaims,
): Authorization {
  const asked = (offered: string[]): string[] => offered.filter((scope) => scopes.includes(scope));
  const apis = client.apis.filter(({ audience }) => audiences.includes(audience));
  const known = [...SCOPES, ...apis.flatMap((api) => api.scopes)];
  return {
    ...destination,
    responseType: parameter('response_type') === 'code' ? 'code' : 'id_token',
    scopes: asked(SCOPES),
    apiScopes: Object.fromEntries(apis.map((api) => [api.audience, asked(api.scopes)])),
    ignoredScopes: scopes.filter((scope) => !known.includes(scope)),
    namedClaims: claims.names,
    nonce: parameter('nonce'),
    codeChallenge: parameter('code_challenge'),
  };
}

/** A hint is an ID as it stands, or a list of them with commas between, each percent-encoded. */
function homesIn(hint: string | undefined): string[] {
  return hint === undefined ? [] : [...new Set([hint, ...hint.split(',').map(unescape)])];
}

function invalid(description: string): Fault {
  return { error: 'invalid_request', error_description: description };
}
