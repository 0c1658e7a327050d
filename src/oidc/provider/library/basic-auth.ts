import { IncomingMessage } from 'node:http';
import { Socket } from 'node:net';
import { text } from 'node:stream/consumers';
import { sameToken } from '../../../platform/tokens.ts';
import type { Client, Clients } from '../clients.ts';
import { BODY_LIMIT } from './failures.ts';

/**
 * The library takes HTTP Basic only as RFC 6749 has it. But Authlib and python-social-auth do not
 * encode the secret, and oidc-agent sends an empty one for a public client.
 */
export async function withStrictBasicAuth(
  clients: Clients,
  req: IncomingMessage,
): Promise<IncomingMessage> {
  const client = clientAsWritten(clients, req.headers.authorization ?? '');
  if (!client) return req;
  if (client.clientSecret === undefined) return withClientIdInForm(req, client.clientId);
  const encoded = [client.clientId, client.clientSecret].map(encodeURIComponent).join(':');
  req.headers.authorization = `Basic ${btoa(encoded)}`;
  return req;
}

/** An ID as written may hold a colon, so the credentials cannot be split at the first. */
function clientAsWritten(clients: Clients, header: string): Client | undefined {
  const [, base64] = /^Basic +([A-Za-z0-9+/]+={0,2})$/i.exec(header) ?? [];
  if (base64 === undefined) return undefined;
  const sent = Buffer.from(base64, 'base64').toString();
  return [...clients.values()].find(({ clientId, clientSecret = '' }) =>
    [clientId, encodeURIComponent(clientId)].some(
      (id) => sent.startsWith(`${id}:`) && sameToken(sent, `${id}:${clientSecret}`),
    ),
  );
}

async function withClientIdInForm(req: IncomingMessage, id: string): Promise<IncomingMessage> {
  const isSmallForm = req.method === 'POST' && Number(req.headers['content-length']) <= BODY_LIMIT;
  if (!isSmallForm) return req;
  const form = new URLSearchParams(await text(req));
  // Beside another ID it makes two, which the library refuses.
  if (form.get('client_id') !== id) form.append('client_id', id);
  const body = form.toString();

  const copy = new IncomingMessage(new Socket());
  const headers = { ...req.headers, 'content-length': String(body.length) };
  delete headers.authorization;
  copy.push(body);
  copy.push(null);
  return Object.assign(copy, { method: req.method, url: req.url, headers, complete: true });
}
