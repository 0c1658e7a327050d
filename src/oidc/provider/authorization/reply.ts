import type { Response } from 'express';
import type { LoginRequest } from '../../../login/records/login-request.ts';
import type { Answer, Outcome, PreparedReply } from '../../../login/records/outcome.ts';
import type { Platform } from '../../../platform/platform.ts';
import { readAuthorization, type Authorization } from './authorization.ts';
import { assuranceOf, claimsOf } from '../tokens/claims.ts';
import { deviceClient, type Client, type Clients } from '../clients.ts';
import { newCode } from './code.ts';
import { approveDevice, refuseDevice } from '../device/decision.ts';
import { faultOf } from './refusals.ts';
import { knownClient, registeredUri, sendBack } from './return-address.ts';
import { signToken } from '../tokens/signed-tokens.ts';

/** The code flow. Its record is saved by the statement that finishes the login. */
export function prepareCode(
  platform: Platform,
  clients: Clients,
  request: LoginRequest,
  answer: Answer,
): PreparedReply | undefined {
  const authorization = readAuthorization(request.reply);
  if ('deviceRequestId' in authorization || authorization.responseType !== 'code') return undefined;
  const { returnAddress } = authorization;
  const client = knownClient(clients, request.service.id);
  registeredUri(client, returnAddress.uri);
  const { code, writes } = newCode(client.service, authorization, answer, platform.clock());
  return { writes, send: (res) => sendBack(platform, res, returnAddress, { code }) };
}

/** Every other outcome. */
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
      ? await issueIdToken(platform, client, authorization, outcome)
      : faultOf(outcome.refusal);
  sendBack(platform, res, authorization.returnAddress, fields);
}

async function issueIdToken(
  platform: Platform,
  { clientId, service }: Client,
  authorization: Authorization,
  answer: Answer,
): Promise<Record<string, string>> {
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
