import type { RequestHandler } from 'express';
import { issuerOf } from './issuer.ts';

const WELL_KNOWN = '/.well-known/oauth-authorization-server';

/** RFC 8414 puts the well-known part before the issuer's path, and so outside the base URL. */
export function serverMetadataAddress(baseUrl: string): RequestHandler {
  const { pathname } = new URL(issuerOf(baseUrl));
  return (req, _res, next) => {
    if (req.path === WELL_KNOWN + pathname) req.url = pathname + WELL_KNOWN;
    next();
  };
}
