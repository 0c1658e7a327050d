import type { Request, RequestHandler, Response } from 'express';
import { tokenCookie } from './cookie.ts';
import { readForm, typed } from './forms.ts';
import { Problem } from '../problem.ts';
import { hashToken, randomToken, sameToken } from '../tokens.ts';

/** Tells browsers apart by one cookie, which binds logins and forms to the browser they began in. */
export interface Browsers {
  recognise(req: Request): string | undefined;
  /** Never on a cross-site POST: the cookie is unseen there, and would be replaced. */
  recogniseOrMark(res: Response): string;
  formToken(res: Response): string;
  /** Reads a posted form, and lets it pass only if Stile gave it to this browser. */
  ownForm: RequestHandler[];
}

export function createBrowsers(baseUrl: string): Browsers {
  const cookie = tokenCookie(baseUrl, 'stile_browser');
  const justMarked = new WeakMap<Request, string>();

  const tokenOf = (req: Request): string | undefined => justMarked.get(req) ?? cookie.read(req);
  const formTokenFor = (token: string): string => hashToken(`form ${token}`);

  function tokenOrNew(res: Response): string {
    const known = tokenOf(res.req);
    if (known) return known;
    const token = randomToken();
    justMarked.set(res.req, token);
    cookie.write(res, token);
    return token;
  }

  const checkForm: RequestHandler = (req, _res, next) => {
    // A sibling host can plant our cookie, and so know its token; it cannot forge this header.
    if (['cross-site', 'same-site'].includes(req.get('sec-fetch-site') ?? '')) {
      throw new Problem('stale-form', 'a form was posted from another origin');
    }
    const token = tokenOf(req);
    if (!token || !sameToken(typed(req, 'csrf'), formTokenFor(token))) {
      throw new Problem('stale-form', 'a form came without the token of its browser');
    }
    next();
  };

  return {
    recognise(req) {
      const token = tokenOf(req);
      return token && hashToken(token);
    },
    recogniseOrMark: (res) => hashToken(tokenOrNew(res)),
    formToken: (res) => formTokenFor(tokenOrNew(res)),
    ownForm: [readForm, checkForm],
  };
}
