import { isIP } from 'node:net';
import type { Request, RequestHandler } from 'express';
import type { Platform } from '../platform.ts';
import { withReference } from '../reference.ts';

/** Few, and never taken from the request: each is a series in the metrics. */
const ROUTES = [
  'saml/idp',
  'saml/sp',
  'oidc/callback',
  'oidc',
  'login',
  'step-up',
  'account',
  'api',
];

/** Gives each request its reference, and times it. */
export function observe(
  { baseUrl, metrics }: Platform,
  { clientAddresses }: { clientAddresses: boolean },
): RequestHandler {
  const base = new URL(`${baseUrl}/`).pathname;
  return (req, res, next) => {
    const route = ROUTES.find((prefix) => req.url.startsWith(base + prefix)) ?? 'other';
    const stop = metrics.latency.startTimer({ route });
    res.on('finish', () => stop());
    withReference({ address: clientAddresses ? addressOf(req) : undefined }, next);
  };
}

/** A trusted proxy may pass on any text as the address. */
function addressOf({ ip = '' }: Request): string | undefined {
  const address = ip.replace(/^::ffff:(?=\d+\.)|%.*/gi, '');
  return isIP(address) ? address : undefined;
}
