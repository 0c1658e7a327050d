import { isIP } from 'node:net';
import { connect } from 'node:tls';
import { Client } from 'ldapts';
import { trustedAuthorities } from '../../platform/outgoing/authorities.ts';
import { SIZE_LIMIT, TOO_LARGE } from '../source.ts';

const LDAPS_PORT = 636;

/**
 * One connection for one piece of work. The socket is made here, because the library has no limit
 * on size or on the time in all, and would reconnect by itself, no longer bound.
 */
export async function withConnection<Result>(
  { url, ca }: { url: string; ca?: Buffer },
  signal: AbortSignal,
  work: (client: Client) => Promise<Result>,
): Promise<Result> {
  const { hostname, port } = new URL(url);
  const host = hostname.replace(/^\[|\]$/g, '');
  const servername = isIP(host) ? undefined : host;
  const trust = ca ? { ca } : { secureContext: trustedAuthorities() };
  const socket = connect({ host, port: Number(port || LDAPS_PORT), servername, ...trust });
  const client = new Client({ url, createSecureConnection: () => socket });

  const cutOff = new Promise<never>((_resolve, reject) => {
    signal.addEventListener('abort', () => reject(new Error('time is up')));
    socket.on('data', () => {
      if (socket.bytesRead <= SIZE_LIMIT) return;
      reject(new Error(TOO_LARGE));
      socket.destroy();
    });
  });
  try {
    const result = await Promise.race([work(client), cutOff]);
    // Only a courtesy to the server's log: the answer stands whatever comes of it.
    await Promise.race([client.unbind(), cutOff]).catch(() => undefined);
    return result;
  } finally {
    socket.destroy();
  }
}
