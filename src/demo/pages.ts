import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import ejs from 'ejs';
import express, { Router, type ErrorRequestHandler, type Response } from 'express';
import { MFA } from '../login/records/levels.ts';
import { messageOf } from '../platform/problem.ts';

const VIEWS = new URL('../../views/demo/', import.meta.url);

export const assets = Router().use(
  '/assets',
  express.static(fileURLToPath(new URL('assets', VIEWS))),
);

/** These pages look unlike Stile's on purpose: a visitor should see whose page is whose. */
export function showPage(res: Response, view: string, data: object): void {
  const shared = { ...res.locals, ...data, view, MFA, page: { title: '' } };
  const content = render(view, shared);
  res.set('Cache-Control', 'no-store').send(render('layout', { ...shared, content }));
}

export const showFault: ErrorRequestHandler = (error, _req, res, next) => {
  if (res.headersSent) next(error);
  else showPage(res.status(400), 'fault', { fault: messageOf(error) });
};

function render(view: string, data: object): string {
  return ejs.render(readFileSync(new URL(`${view}.ejs`, VIEWS), 'utf8'), data);
}
