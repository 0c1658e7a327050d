import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { pipeline } from 'node:stream';

/** An address that can be moved to another server, as a failover moves a name or a virtual IP. */
export async function startRelay(target: number | undefined) {
  const open = new Set<{ destroy(): void }>();
  const server = createServer((client) => {
    if (target === undefined) return client.destroy();
    open.add(client);
    pipeline(client, connect(target, '127.0.0.1'), client, () => open.delete(client));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  function moveTo(port: number | undefined) {
    target = port;
    for (const client of open) client.destroy();
  }
  return {
    port: server.address().port,
    moveTo,
    close() {
      moveTo(undefined);
      server.close();
    },
  };
}
