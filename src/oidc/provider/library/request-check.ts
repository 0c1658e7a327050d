import { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import { errors, interactionPolicy, type Provider } from 'oidc-provider';
import type { Fault } from '../authorization/return-address.ts';
import { stopWhenValid, validRequestOf, type ValidRequest } from './undocumented.ts';

/**
 * Stile has matched the real redirect URI, and sends the answer itself. The library is shown this
 * one, since it would refuse a client that takes ID tokens on loopback.
 */
export const STAND_IN_URI = 'https://client.invalid/';

/** A request that has no browser behind it, and whose response goes nowhere. */
class Probe extends IncomingMessage {
  verdict: ValidRequest | Fault | undefined;

  constructor(parameters: URLSearchParams) {
    super(new Socket());
    const shown = new URLSearchParams(parameters);
    shown.set('redirect_uri', STAND_IN_URI);
    this.method = 'GET';
    this.url = `/authorize?${shown.toString()}`;
  }
}

export function requestCheck(
  provider: Provider,
  serve: (req: IncomingMessage, res: ServerResponse) => Promise<void>,
): (parameters: URLSearchParams) => Promise<ValidRequest | Fault> {
  provider.on('authorization.error', ({ req }, { error, error_description = error }) => {
    if (req instanceof Probe) req.verdict ??= { error, error_description };
  });
  return async (parameters) => {
    const probe = new Probe(parameters);
    await serve(probe, new ServerResponse(probe));
    if (!probe.verdict) throw new Error('the library failed to check an authorization request');
    return probe.verdict;
  };
}

/** Gives a probe its verdict, in place of the library's own login. */
export function probePolicy(): interactionPolicy.Prompt[] {
  return stopWhenValid({ errors, interactionPolicy }, (ctx) => {
    if (ctx.req instanceof Probe) ctx.req.verdict = validRequestOf(ctx);
  });
}
