import type { Platform } from '../../../platform/platform.ts';
import { messageOf, Problem } from '../../../platform/problem.ts';
import type { Clients } from '../clients.ts';
import { single, spaced } from '../parameters.ts';
import { isRegistered } from '../authorization/redirect-uris.ts';
import { knownClient } from '../authorization/return-address.ts';
import { readOwnIdToken } from '../tokens/signed-tokens.ts';

/** A checked request of RP-initiated logout. It may come from no client at all. */
export interface LogoutRequest {
  clientId?: string;
  /** Of the session that its `id_token_hint` was issued in. */
  sid?: string;
  /** One that the client has registered. */
  returnUri?: string;
  state?: string;
  languages: string[];
}

export async function readLogoutRequest(
  platform: Platform,
  clients: Clients,
  parameters: URLSearchParams,
): Promise<LogoutRequest> {
  const hint = await readHint(platform, single(parameters, 'id_token_hint'));
  const clientId = single(parameters, 'client_id') ?? hint?.aud;
  if (hint && hint.aud !== clientId) {
    throw new Problem('bad-logout', 'id_token_hint was issued to another client than client_id');
  }
  const client = clientId === undefined ? undefined : knownClient(clients, clientId);
  // With no client named, nothing vouches for the address: the user logs out and stays here.
  const returnUri = client && single(parameters, 'post_logout_redirect_uri');
  if (
    client &&
    returnUri !== undefined &&
    !isRegistered(client, client.postLogoutRedirectUris, returnUri)
  ) {
    const named = returnUri.slice(0, 200);
    throw new Problem('unregistered-address', `post_logout_redirect_uri is ${named}`);
  }
  return {
    clientId,
    sid: hint?.sid,
    returnUri,
    state: single(parameters, 'state'),
    languages: spaced(single(parameters, 'ui_locales')),
  };
}

async function readHint(
  platform: Platform,
  hint: string | undefined,
): Promise<{ aud: string; sid: string } | undefined> {
  try {
    return hint === undefined ? undefined : await readOwnIdToken(platform, hint);
  } catch (error) {
    throw new Problem('bad-logout', `id_token_hint is not valid: ${messageOf(error)}`);
  }
}

/** The request again, as the fields of the form that confirms it. */
export function fieldsOf(request: LogoutRequest): Record<string, string> {
  return {
    client_id: request.clientId ?? '',
    post_logout_redirect_uri: request.returnUri ?? '',
    state: request.state ?? '',
    ui_locales: request.languages.join(' '),
  };
}
