import { request } from 'node:http';
import { spawnStile } from './cli.ts';

/** A real `stile serve` on a free port, once it is ready. */
export async function startReplica(configFile: string, options: object) {
  const stile = spawnStile(['--config', configFile, 'serve', '--listen', '127.0.0.1:0'], options);
  const [ready] = await stile.prints(/^.*"msg":"ready".*\n/m);
  return { ...stile, url: `http://${JSON.parse(ready).listen}` };
}

/** A load balancer with no stickiness: each request goes to the next replica. */
export function takingTurns(replicas: { url: string }[]) {
  let turn = 0;
  return (req, res) => {
    const { url } = replicas[turn++ % replicas.length];
    const { method, headers } = req;
    const onward = request(url + req.url, { method, headers, agent: false }, (answer) => {
      answer.on('error', () => res.destroy());
      answer.pipe(res.writeHead(answer.statusCode, answer.headers));
    });
    onward.on('error', () => (res.headersSent ? res.destroy() : res.writeHead(502).end()));
    req.pipe(onward);
  };
}
