import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

type Behaviour =
  'accept' | 'hang' | 'trickle' | 'hang-up' | 'gateway-page' | { status: number; code: number };

export const BAD_NUMBER = { status: 400, code: 21211 };
export const RATE_LIMIT = { status: 429, code: 20429 };

/** Twilio's Messages API on loopback. As there, the text of an error quotes the number. */
export async function startTwilioFake() {
  const accountSid = `AC${'0123456789abcdef'.repeat(2)}`;
  const authToken = 'the-token-of-the-fake';
  const state = { behaviour: 'accept' as Behaviour, requests: [] as Record<string, string>[] };

  const server = createServer(async (req, res) => {
    const fields = Object.fromEntries(new URLSearchParams(await text(req)));
    const answer = (status: number, body: object) =>
      res.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
    const refuse = (status: number, code: number) =>
      answer(status, { status, code, message: `Cannot send to ${fields.To}.` });

    if (req.method !== 'POST' || req.url !== `/2010-04-01/Accounts/${accountSid}/Messages.json`) {
      return refuse(404, 20404);
    }
    if (req.headers.authorization !== `Basic ${btoa(`${accountSid}:${authToken}`)}`) {
      return refuse(401, 20003);
    }
    state.requests.push(fields);
    switch (state.behaviour) {
      case 'accept':
        return answer(201, { sid: `SM${'0'.repeat(32)}`, status: 'queued', to: fields.To });
      case 'hang':
        return;
      case 'trickle': {
        const dripping = setInterval(() => res.write(' '), 20);
        return res.on('close', () => clearInterval(dripping));
      }
      case 'hang-up':
        return req.socket.destroy();
      case 'gateway-page':
        return res.writeHead(502).end('<h1>Bad Gateway</h1>');
      default:
        return refuse(state.behaviour.status, state.behaviour.code);
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as { port: number };

  return Object.assign(state, {
    settings: {
      provider: 'twilio' as const,
      accountSid,
      authToken,
      from: '+15005550006',
      apiUrl: `http://127.0.0.1:${port}`,
      timeoutSeconds: 30,
    },
    reset() {
      state.behaviour = 'accept';
      state.requests.length = 0;
    },
    hangUp: () => server.closeAllConnections(),
    close() {
      server.closeAllConnections();
      server.close();
    },
  });
}
