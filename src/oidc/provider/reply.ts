import type { Response } from 'express';
import type { LoginRequest } from '../../login/records/login-request.ts';
import type { Answer, Outcome, Refusal } from '../../login/records/outcome.ts';
import type { Platform } from '../../platform/platform.ts';
import { readAuthorization, type Authorization } from './authorization.ts';
import { assuranceOf, claimsOf } from './claims.ts';
import type { Client, Clients } from './clients.ts';
import { issueCode } from './code.ts';
import { knownClient, registeredUri, sendBack, type Fault } from './return-address.ts';
import { signToken } from './signed-tokens.ts';

const REFUSALS: Record<Refusal, [error: string, description: string]> = {
  unmet: ['unmet_authentication_requirements', 'the authentication asked for cannot be given'],
  cancelled: ['access_denied', 'the user cancelled the login'],
  'failed-at-home': ['access_denied', 'the login at the home organisation failed'],
  'not-fresh': ['login_required', 'the home organisation did not repeat the login'],
  'needs-interaction': ['login_required', 'the login needs the user to act'],
  'wrong-subject': ['login_required', 'the user is not the one that the request names'],
  'session-ended': ['access_denied', 'the session ended during the login'],
  'no-known-home': ['access_denied', 'none of the home organisations named is known'],
  'proxying-forbidden': ['access_denied', 'the request may not be passed on'],
  'restricted-by-home': ['access_denied', 'the home organisation does not allow this service'],
};

export async function reply(
  platform: Platform,
  clients: Clients,
  res: Response,
  request: LoginRequest,
  outcome: Outcome,
): Promise<void> {
  const authorization = readAuthorization(request.reply);
  // The configuration may have changed while the login waited.
  const client = knownClient(clients, request.service.id);
  registeredUri(client, authorization.returnAddress.uri);
  const fields =
    outcome.kind === 'answer'
      ? await issue(platform, client, authorization, outcome)
      : faultOf(outcome.refusal);
  sendBack(platform, res, authorization.returnAddress, fields);
}

async function issue(
  platform: Platform,
  { clientId }: Client,
  authorization: Authorization,
  answer: Answer,
): Promise<Record<string, string>> {
  if (authorization.responseType === 'code') {
    const code = await issueCode(platform, clientId, authorization, answer);
    return code === undefined ? faultOf('session-ended') : { code };
  }
  const claims = {
    ...claimsOf(answer, authorization.scopes, authorization.namedClaims.idToken),
    ...assuranceOf(answer),
    aud: clientId,
    sub: answer.subject,
    sid: answer.session.index,
    nonce: authorization.nonce,
  };
  return { id_token: await signToken(platform, 'idToken', claims, answer.session.expiresAt) };
}

function faultOf(refusal: Refusal): Fault {
  const [error, description] = REFUSALS[refusal];
  return { error, error_description: description };
}
