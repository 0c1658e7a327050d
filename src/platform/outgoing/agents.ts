import http, { type ClientRequest, type RequestOptions } from 'node:http';
import https from 'node:https';
import { isIP, isIPv6 } from 'node:net';
import type { Duplex } from 'node:stream';
import { connect, type SecureContext } from 'node:tls';
import { SECOND } from '../clock.ts';
import { whyFailed } from '../problem.ts';
import { trustedAuthorities } from './authorities.ts';
import { ProxyError, unbracketed, type Proxy } from './proxy-settings.ts';

/** As Node's own agents: a connection is kept for the next call, for five seconds. */
const REUSE = { keepAlive: true, timeout: 5 * SECOND };
const TUNNEL_TIMEOUT = 10 * SECOND;

const plainAgent = new http.Agent(REUSE);
const tlsAgents = new Map<string, https.Agent>();

/** For https: to the server itself, or through a tunnel. `bundle` names more authorities. */
export function tlsAgent(proxy?: Proxy, bundle?: string): https.Agent {
  const key = JSON.stringify([proxy, bundle]);
  const secureContext = trustedAuthorities(bundle);
  const agent =
    tlsAgents.get(key) ??
    (proxy ? new TunnelAgent(proxy, secureContext) : new https.Agent({ ...REUSE, secureContext }));
  tlsAgents.set(key, agent);
  return agent;
}

/** A request to this very server, which may be a proxy. */
export function requestTo(server: URL, options: RequestOptions): ClientRequest {
  if (server.protocol !== 'https:') return http.request(server, { ...options, agent: plainAgent });
  // Node would take the name from the Host header, which for a proxy is that of the target.
  const servername = serverName(unbracketed(server.hostname));
  return https.request(server, { ...options, servername, agent: tlsAgent() });
}

/** Not https-proxy-agent, which passes a proxy's refusal off as the answer of the server. */
class TunnelAgent extends https.Agent {
  readonly #proxy: Proxy;
  readonly #authorities: SecureContext;

  constructor(proxy: Proxy, authorities: SecureContext) {
    super(REUSE);
    this.#proxy = proxy;
    this.#authorities = authorities;
  }

  override createConnection(
    options: RequestOptions,
    done: (error: Error | null, socket?: Duplex) => void,
  ): undefined {
    const host = options.host ?? '';
    const identity = { host, servername: serverName(host), secureContext: this.#authorities };
    openTunnel(this.#proxy, `${isIPv6(host) ? `[${host}]` : host}:${String(options.port)}`).then(
      (socket) => done(null, connect({ ...identity, socket })),
      done,
    );
  }
}

function openTunnel({ url, headers }: Proxy, target: string): Promise<Duplex> {
  return new Promise((resolve, reject) => {
    const fail = (why: string): void =>
      reject(new ProxyError(`the proxy ${url.host} opened no tunnel to ${target}: ${why}`));
    const asking = requestTo(url, {
      method: 'CONNECT',
      path: target,
      headers: { ...headers, host: target },
    });
    const timer = setTimeout(() => asking.destroy(new Error('it was silent')), TUNNEL_TIMEOUT);
    asking
      .on('connect', ({ statusCode }, socket) => {
        if (statusCode === 200) resolve(socket);
        else {
          socket.destroy();
          fail(`it answered with status ${String(statusCode)}`);
        }
      })
      .on('error', (error) => fail(whyFailed(error)))
      .on('close', () => clearTimeout(timer))
      .end();
  });
}

/** TLS has no place for an address as the server's name. */
function serverName(host: string): string {
  return isIP(host) ? '' : host;
}
