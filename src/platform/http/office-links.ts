import type { RequestHandler } from 'express';
import type { Pages } from '../pages/pages.ts';

const OFFICE = /\bms-office\b|\bMicrosoft Office\b/i;

/**
 * Word, Excel and PowerPoint follow a link's redirects themselves, and hand the browser the last
 * address. A page stops them before the login begins, so that it is bound to the browser.
 */
export function waitForBrowser(baseUrl: string, pages: Pages): RequestHandler {
  return (req, res, next) => {
    // A browser within Office has the same name, and its user goes on by the page's link.
    const cameByLink = req.get('referer')?.startsWith(`${baseUrl}/`);
    if (cameByLink || !OFFICE.test(req.get('user-agent') ?? '')) next();
    else pages.show(res, 'from-office');
  };
}
