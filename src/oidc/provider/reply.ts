import type { Response } from 'express';
import { reportFailure } from '../../accounts/failures.ts';
import type { LoginRequest } from '../../login/records/login-request.ts';
import type { Answer, Outcome } from '../../login/records/outcome.ts';
import type { Platform } from '../../platform/platform.ts';
import { readAuthorization, type Authorization } from './authorization.ts';
import { assuranceOf, claimsOf } from './claims.ts';
import { deviceClient, type Client, type Clients } from './clients.ts';
import { issueCode } from './code.ts';
import { approveDevice, refuseDevice } from './device/decision.ts';
import { faultOf } from './refusals.ts';
import { knownClient, registeredUri, sendBack } from './return-address.ts';
import { signToken } from './signed-tokens.ts';

export async function reply(
  platform: Platform,
  clients: Clients,
  res: Response,
  request: LoginRequest,
  outcome: Outcome,
): Promise<void> {
  const authorization = readAuthorization(request.reply);
  // The configuration may have changed while the login waited.
  if ('deviceRequestId' in authorization) {
    const { service } = deviceClient(clients, request.service.id);
    const device = { id: authorization.deviceRequestId, service };
    return outcome.kind === 'answer'
      ? approveDevice(platform, res, device, authorization, outcome)
      : refuseDevice(platform, res, device, faultOf(outcome.refusal));
  }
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
  { clientId, service }: Client,
  authorization: Authorization,
  answer: Answer,
): Promise<Record<string, string>> {
  if (authorization.responseType === 'code') {
    const code = await issueCode(platform, service, authorization, answer);
    if (code !== undefined) return { code };
    const cause = 'the session ended before its code was stored';
    await reportFailure(platform, { kind: 'session-ended', cause }, 'OIDC request refused');
    return faultOf('session-ended');
  }
  const claims = {
    ...claimsOf(answer, service, authorization.scopes, authorization.namedClaims.idToken),
    ...assuranceOf(answer),
    aud: clientId,
    sub: answer.subject,
    sid: answer.session.index,
    nonce: authorization.nonce,
  };
  return { id_token: await signToken(platform, 'idToken', claims, answer.session.expiresAt) };
}
