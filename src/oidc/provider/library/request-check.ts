import { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import { errors, interactionPolicy, type KoaContextWithOIDC, type Provider } from 'oidc-provider';
import { field } from '../../../platform/forms.ts';
import { spaced } from '../parameters.ts';
import type { Fault } from '../return-address.ts';

export interface ValidRequest {
  parameter: (name: string) => string | undefined;
  scopes: string[];
  /** Of the APIs that it wants tokens for. */
  audiences: string[];
  /** From its verified `id_token_hint`. */
  hintedSubject: string | undefined;
}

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

/** The library consults its policy once a request has passed every check. This one stops it there. */
export function stopWhenValid(): interactionPolicy.Prompt[] {
  const { Check, Prompt } = interactionPolicy;
  const stop = new Check('valid', 'the request is valid', (ctx) => {
    if (ctx.req instanceof Probe) ctx.req.verdict = validRequestOf(ctx);
    throw new errors.LoginRequired();
  });
  const understood = ['login', 'consent', 'select_account'];
  return [
    new Prompt({ name: 'stop' }, stop),
    ...understood.map((name) => new Prompt({ name, requestable: true })),
  ];
}

function validRequestOf({ oidc, query }: KoaContextWithOIDC): ValidRequest {
  const { params, resourceServers = {}, entities } = oidc;
  return {
    parameter: (name) => field(params, name),
    // As sent: the library drops offline_access unless consent is asked, but the operator gave it.
    scopes: spaced(field(query, 'scope')),
    audiences: Object.keys(resourceServers),
    hintedSubject: field(entities.IdTokenHint?.payload, 'sub'),
  };
}
