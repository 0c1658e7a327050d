import type { Request } from 'express';
import { FORM_LIFETIME } from '../../accounts/lifetimes.ts';
import { typed } from '../../platform/browser/forms.ts';
import { randomToken } from '../../platform/tokens.ts';

/** Sets each showing of a form apart, so that the same change can be made twice on purpose. */
export function newFormId(now: number): string {
  return `${now}.${randomToken()}`;
}

/** Whether the form may have taken effect so long ago that its receipt is gone. */
export function isOldForm(req: Request, now: number): boolean {
  return now - parseInt(typed(req, 'form'), 10) >= FORM_LIFETIME;
}

/** An operator's own view may send no ID, and then no form is like any other. */
export function formContent(req: Request): unknown {
  return typed(req, 'form') ? req.body : randomToken();
}
