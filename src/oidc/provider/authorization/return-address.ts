import type { Request, Response } from 'express';
import { z } from 'zod';
import { allowFraming } from '../../../platform/http/headers.ts';
import type { Platform } from '../../../platform/platform.ts';
import { Problem } from '../../../platform/problem.ts';
import { redirect, withQuery } from '../../../platform/browser/redirect.ts';
import { citingReference, concern } from '../../../platform/reference.ts';
import type { Client, Clients } from '../clients.ts';
import { issuerOf } from '../issuer.ts';
import { single } from '../parameters.ts';
import { isRegistered } from './redirect-uris.ts';

export const returnAddress = z.object({
  uri: z.string(),
  mode: z.enum(['query', 'fragment', 'form_post']),
  state: z.string().optional(),
});

/** Where and how a client is answered. */
export type ReturnAddress = z.infer<typeof returnAddress>;

/** An error that goes back to the client. */
export type Fault = Record<'error' | 'error_description', string>;

export function knownClient(clients: Clients, clientId: string | undefined): Client {
  if (clientId === undefined) throw new Problem('bad-request', 'the request has no client_id');
  const client = clients.get(clientId);
  if (!client) throw new Problem('unknown-service', `no client is ${clientId.slice(0, 200)}`);
  concern({ service: client.service });
  return client;
}

export function registeredUri(client: Client, uri: string | undefined): string {
  if (uri !== undefined && isRegistered(client, client.redirectUris, uri)) return uri;
  const named = uri?.slice(0, 200) ?? 'missing';
  throw new Problem('unregistered-address', `redirect_uri of ${client.service.name} is ${named}`, {
    values: { expected: client.redirectUris.join(' ') },
  });
}

/** Until this has passed, a fault in the request ends on a page and never in a redirect. */
export function returnAddressOf(client: Client, parameters: URLSearchParams): ReturnAddress {
  const uri = registeredUri(client, single(parameters, 'redirect_uri'));
  const asked = parameters.get('response_mode');
  // A query is written to logs and Referer headers, so it is no place for a token.
  const usual = parameters.get('response_type')?.includes('token') ? 'fragment' : 'query';
  const mode = asked === 'form_post' || asked === 'fragment' ? asked : usual;
  return { uri, mode, state: single(parameters, 'state') };
}

export function sendBack(
  { baseUrl, pages }: Platform,
  res: Response,
  { uri, mode, state }: ReturnAddress,
  answer: Record<string, string>,
): void {
  const { error_description: why } = answer;
  const fields = {
    ...answer,
    ...(why !== undefined && { error_description: citingReference(why) }),
    ...(state !== undefined && { state }),
    iss: issuerOf(baseUrl),
  };
  // A hidden frame must get to post its error, or the client waits for it in vain.
  if ('error' in answer && isInFrame(res.req)) allowFraming(res);
  if (mode === 'form_post') pages.postOnward(res, uri, fields);
  else if (mode === 'query') redirect(res, withQuery(uri, fields));
  else redirect(res, `${uri}#${new URLSearchParams(fields).toString()}`);
}

export function isInFrame(req: Request): boolean {
  return ['iframe', 'frame'].includes(req.get('sec-fetch-dest') ?? '');
}
