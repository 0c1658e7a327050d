import { parse } from 'cookie';
import type { Request, Response } from 'express';
import { DAY } from '../../platform/clock.ts';

const COOKIE = 'stile_homes';
const MOST = 3;
const LONGEST_KEY = 200;

/** The `homeKey`s of the organisations last chosen in this browser, the latest first. */
export function rememberedHomes(req: Request): string[] {
  const keys = parse(req.headers.cookie ?? '')[COOKIE]?.split(' ') ?? [];
  return [...new Set(keys)].slice(0, MOST);
}

export function rememberHome(res: Response, baseUrl: string, key: string): void {
  const keys = [...new Set([key, ...rememberedHomes(res.req)])]
    .filter(({ length }) => length <= LONGEST_KEY)
    .slice(0, MOST);
  res.cookie(COOKIE, keys.join(' '), {
    path: new URL(`${baseUrl}/login`).pathname,
    secure: baseUrl.startsWith('https:'),
    httpOnly: true,
    sameSite: 'lax',
    maxAge: 365 * DAY,
  });
}
