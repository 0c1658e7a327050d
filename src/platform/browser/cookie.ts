import { parse } from 'cookie';
import type { Request, Response } from 'express';
import { isToken } from '../tokens.ts';

/** A cookie that holds one random token and ends when the browser closes. */
export interface TokenCookie {
  read(req: Request): string | undefined;
  write(res: Response, token: string): void;
}

export function tokenCookie(baseUrl: string, shortName: string): TokenCookie {
  const { protocol, pathname: path } = new URL(baseUrl);
  const secure = protocol === 'https:';
  const prefix = path === '/' ? '__Host-' : '__Secure-';
  const name = secure ? prefix + shortName : shortName;
  const options = { path, secure, httpOnly: true, sameSite: 'lax' } as const;
  return {
    read(req) {
      const value = parse(req.headers.cookie ?? '')[name];
      return isToken(value) ? value : undefined;
    },
    write: (res, token) => res.cookie(name, token, options),
  };
}
