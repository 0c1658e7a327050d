import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';

export interface Listener {
  url: string;
  port: number;
  server: Server;
  close(): Promise<void>;
}

/** Port 0 is any free one. */
export async function listenOnLoopback(handler?: RequestListener, port = 0): Promise<Listener> {
  const server = createServer(handler).listen(port, '127.0.0.1');
  // Outlasts the clients' own limit, so that none reuses a connection as the server drops it.
  server.keepAliveTimeout = 60_000;
  await once(server, 'listening');
  const address = server.address();
  if (address === null || typeof address === 'string') throw new Error('the server has no port');
  return {
    url: `http://127.0.0.1:${address.port}`,
    port: address.port,
    server,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
