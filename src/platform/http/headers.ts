import type { RequestHandler, Response } from 'express';
import helmet from 'helmet';

export function securityHeaders(baseUrl: string): RequestHandler[] {
  const self = ["'self'"];
  const none = ["'none'"];
  return [
    helmet({
      // No form-action: Chromium applies it to every redirect after a form, the service's own too.
      contentSecurityPolicy: {
        useDefaults: false,
        directives: {
          defaultSrc: none,
          scriptSrc: self,
          styleSrc: self,
          imgSrc: self,
          fontSrc: self,
          connectSrc: self,
          baseUri: none,
          frameAncestors: none,
        },
      },
      // A service may open its login in a pop-up, which must keep its opener.
      crossOriginOpenerPolicy: false,
      referrerPolicy: { policy: 'same-origin' },
      strictTransportSecurity: baseUrl.startsWith('https:') && { includeSubDomains: false },
      xFrameOptions: { action: 'deny' },
    }),
    (_req, res, next) => {
      res.setHeader('Cache-Control', 'no-store');
      next();
    },
  ];
}

/** Only for a page on which a click can do no harm. */
export function allowFraming(res: Response): void {
  const policy = res.get('Content-Security-Policy') ?? '';
  res.setHeader('Content-Security-Policy', policy.replace(/;?frame-ancestors 'none'/, ''));
  res.removeHeader('X-Frame-Options');
}
