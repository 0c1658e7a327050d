import type { Response } from 'express';

/** Always 303, so that a posted code is never posted onward. */
export function redirect(res: Response, address: string): void {
  res.status(303).location(address).end();
}
