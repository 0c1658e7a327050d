import type { Response } from 'express';

/** Always 303, so that a posted code is never posted onward. */
export function redirect(res: Response, address: string): void {
  res.status(303).location(address).end();
}

/** The address may have a query of its own, which is kept as it is. */
export function withQuery(
  address: string,
  fields: URLSearchParams | Record<string, string>,
): string {
  const [page = ''] = address.split('#');
  return `${page}${page.includes('?') ? '&' : '?'}${new URLSearchParams(fields).toString()}`;
}
