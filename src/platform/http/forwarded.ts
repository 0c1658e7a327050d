import { isIP } from 'node:net';
import type { RequestHandler } from 'express';

/** Azure's gateway adds the client's port, which would make each connection a new client. */
export const dropForwardedPorts: RequestHandler = (req, _res, next) => {
  const forwarded = req.get('x-forwarded-for');
  if (forwarded) req.headers['x-forwarded-for'] = forwarded.split(',').map(addressIn).join();
  next();
};

function addressIn(entry: string): string {
  const hop = entry.trim();
  if (isIP(hop)) return hop;
  const address = hop.replace(/:\d{1,5}$/, '').replace(/^\[(.*)\]$/, '$1');
  return isIP(address) ? address : hop;
}
