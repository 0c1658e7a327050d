// Not fetch: in Node 24 it throws an uncatchable assertion, and so ends the process, when a server
// closes the connection while a slow reader is still behind. In Node 20 it knows no proxy.
import type { ClientRequest, IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import https from 'node:https';
import { requestTo, tlsAgent } from '../outgoing/agents.ts';
import { proxyFor, type Proxy } from '../outgoing/proxy-settings.ts';

interface Call {
  method?: string;
  headers: OutgoingHttpHeaders;
  body?: string;
  /** Also ends an answer that is still arriving. */
  signal: AbortSignal;
}

/** Calls another server, through the proxy that the environment names. Follows no redirect. */
export function request(url: URL, { body, ...call }: Call): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const outgoing = begin(url, proxyFor(url, process.env), call);
    // A request that still waits for its tunnel would report the abort only afterwards.
    const giveUp = (): void => reject(new Error('no answer in time'));
    call.signal.addEventListener('abort', giveUp, { once: true });
    outgoing.on('close', () => call.signal.removeEventListener('abort', giveUp));
    outgoing.on('response', resolve).on('error', reject).end(body);
  });
}

function begin(url: URL, proxy: Proxy | undefined, call: Omit<Call, 'body'>): ClientRequest {
  const headers = { 'user-agent': 'stile', ...call.headers };
  if (!proxy) return requestTo(url, { ...call, headers });
  if (url.protocol === 'https:') {
    return https.request(url, { ...call, headers, agent: tlsAgent(proxy) });
  }
  return requestTo(proxy.url, {
    ...call,
    path: url.origin + url.pathname + url.search,
    headers: { ...headers, ...proxy.headers, host: url.host },
  });
}
