import { once } from 'node:events';
import { createServer, type RequestListener, type ServerResponse } from 'node:http';
import { isIPv6 } from 'node:net';
import { SECOND } from '../clock.ts';
import { messageOf } from '../problem.ts';

/** Longer than the minute for which proxies commonly keep an idle connection to reuse. */
const KEEP_ALIVE = 65 * SECOND;
/** Shorter than the 30 seconds after which container platforms commonly kill. */
const LONGEST_DRAIN = 25 * SECOND;

export interface Listener {
  /** As `host:port`, with the port that was chosen if 0 was asked for. */
  address: string;
  /** Takes no more connections, and resolves when the running requests have ended. */
  drain(): Promise<void>;
}

export async function listen(
  { host, port }: { host: string; port: number },
  handler: RequestListener,
): Promise<Listener> {
  const running = new Set<ServerResponse>();
  const server = createServer({ keepAliveTimeout: KEEP_ALIVE }, (req, res) => {
    running.add(res);
    res.once('close', () => {
      running.delete(res);
      hangUpIfDrained();
    });
    if (!server.listening) res.shouldKeepAlive = false;
    handler(req, res);
  });
  function hangUpIfDrained(): void {
    if (!server.listening && running.size === 0) server.closeAllConnections();
  }

  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new Error(`Cannot listen on ${host}:${port}: ${messageOf(error)}`);
  });

  const bound = server.address();
  return {
    address: `${isIPv6(host) ? `[${host}]` : host}:${bound instanceof Object ? bound.port : port}`,
    async drain() {
      const closed = once(server.close(), 'close');
      for (const res of running) res.shouldKeepAlive = false;
      hangUpIfDrained();
      const deadline = setTimeout(() => server.closeAllConnections(), LONGEST_DRAIN);
      await closed;
      clearTimeout(deadline);
    },
  };
}
