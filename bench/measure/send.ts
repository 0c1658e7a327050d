import { Agent, request } from 'node:http';
import { text } from 'node:stream/consumers';

// Apache closes a connection that has been idle for a second.
const agent = new Agent({ keepAlive: true, timeout: 500 });

const balancers = new Map<string, () => string>();

/** Sends the requests for one origin to these `host:port` in turn, as a balancer with no affinity. */
export function spread(origin: string, addresses: string[]) {
  let sent = 0;
  balancers.set(origin, () => addresses[sent++ % addresses.length]);
}

/** Much lighter than `fetch`, whose own time would count as the server's. */
export function send(address: URL | string, form: object | undefined, headers: object) {
  const url = new URL(address);
  url.host = balancers.get(url.origin)?.() ?? url.host;
  const method = form ? 'POST' : 'GET';
  const type = form && { 'content-type': 'application/x-www-form-urlencoded' };
  return new Promise((resolve, reject) => {
    request(url, { agent, method, family: 4, headers: { ...headers, ...type } }, (answer) => {
      const { statusCode: status, headers } = answer;
      text(answer).then((body) => resolve({ status, headers, body }), reject);
    })
      .on('error', reject)
      .end(form && String(new URLSearchParams(form)));
  });
}
