import express from 'express';
import { listenOnLoopback } from '../../src/demo/parties/listen.ts';

/** A directory over HTTP. `answer` is an entry, a status, or a function that gets the response. */
export async function startRegistry() {
  const site = express().post('/stile', express.json(), (req, res) => {
    registry.asked.push(req.body);
    registry.authorization = req.headers.authorization;
    const { answer } = registry;
    if (typeof answer === 'function') answer(res, req.body);
    else if (typeof answer === 'number') res.sendStatus(answer);
    else res.json(answer);
  });
  site.get('/terms', (_req, res) => res.send('Terms of use'));
  const { url, close } = await listenOnLoopback(site);
  const registry = {
    url,
    http: { url: `${url}/stile`, token: 'the-registry-token' },
    answer: {},
    asked: [],
    authorization: undefined,
    reset: () => Object.assign(registry, { answer: {}, asked: [] }),
    close,
  };
  return registry;
}
