import type { Request, RequestHandler, Response } from 'express';
import { meets } from '../../login/records/levels.ts';
import { ownPageRequest } from '../../login/records/own-page-request.ts';
import type { LoginRequest } from '../../login/records/login-request.ts';
import { assuranceOf } from '../../login/next-step/assurance.ts';
import type { ServiceSide } from '../../login/records/outcome.ts';
import type { Pipeline } from '../../login/pipeline/pipeline.ts';
import type { Session } from '../../login/records/session.ts';
import { field } from '../../platform/browser/forms.ts';
import { redirect } from '../../platform/browser/redirect.ts';
import type { StepUpParts } from '../parts.ts';
import { receiptOf, type Receipt } from '../requests/receipts.ts';
import { ACCOUNT, AFTER_UNSAVED, overviewAfter } from './addresses.ts';
import { formContent, newFormId } from './form-id.ts';

export interface AccountParts extends StepUpParts {
  pipeline: Pipeline;
}

/** A request to the account page by a session that may make it. */
export interface Visit {
  req: Request;
  res: Response;
  session: Session;
  /** Of the form that was posted. */
  receipt: Receipt;
  show(view: string, data?: object): void;
  /** Back to the overview, which says what was done. */
  done(event: string): void;
}

export type AccountHandler = (visit: Visit) => Promise<void> | void;

/** Looking needs MFA. Changing needs one of the account's own factors, proved just now. */
export type Need = 'mfa' | 'fresh-factor';

/** Sends a session that falls short through a login, and back. What it posted is not acted on. */
export function guarded(parts: AccountParts, need: Need, handle: AccountHandler): RequestHandler {
  const { baseUrl, clock, pages, sessions } = parts;
  return async (req, res) => {
    const session = await sessions.ofBrowser(res);
    const assurance = session && assuranceOf(session, clock());
    const allowed =
      assurance && meets(assurance.level, 'mfa') && (need === 'mfa' || assurance.provedRecently);
    const receipt = receiptOf(parts, req, formContent(req));
    if (!session || session.suspended || !allowed) {
      const answered = req.method === 'POST' && (await answerRepeat(parts, res, receipt, session));
      if (!answered)
        await logIn(parts, res, wayBack(req), need === 'mfa' ? undefined : 'prove-factor');
      return;
    }
    await handle({
      req,
      res,
      session,
      receipt,
      show: (view, data) =>
        pages.show(res, `account/${view}`, {
          url: baseUrl + ACCOUNT,
          formId: newFormId(clock()),
          ...data,
        }),
      done: (event) => redirect(res, baseUrl + overviewAfter(event)),
    });
  };
}

/** A form can end the very proof or session that it needed. False if this one has had no effect. */
async function answerRepeat(
  { baseUrl, database, pages }: AccountParts,
  res: Response,
  receipt: Receipt,
  session: Session | undefined,
): Promise<boolean> {
  const effect = await receipt.find(database);
  const event = res.req.path === `${ACCOUNT}/logout` ? 'logout' : effect?.event;
  if (!event || (event === 'logout' && session)) return false;
  // Which services were told is no longer known.
  if (event === 'logout') pages.show(res, 'logged-out', { partial: true });
  else redirect(res, baseUrl + overviewAfter(effect?.secret ? 'shown-once' : event));
  return true;
}

function wayBack({ method, path, query }: Request): string {
  if (method === 'POST') return AFTER_UNSAVED;
  const done = field(query, 'done');
  return path === ACCOUNT && done && /^[a-z-]{1,40}$/.test(done) ? overviewAfter(done) : path;
}

export function logIn(
  { pipeline, pages }: AccountParts,
  res: Response,
  returnPath: string,
  accountTask: LoginRequest['accountTask'],
): Promise<void> {
  const page = { id: 'account', title: pages.words(res)('account.service') };
  return pipeline.begin(res, ownPageRequest(page, returnPath, accountTask));
}

export function accountReply({ baseUrl, pages }: AccountParts): ServiceSide['reply'] {
  const url = baseUrl + ACCOUNT;
  return (res, { reply, accountTask }, outcome) => {
    const cancelled = outcome.kind === 'refusal' && outcome.refusal === 'cancelled';
    const addingHome = accountTask === 'add-identity';
    if (outcome.kind === 'answer') redirect(res, baseUrl + reply);
    else if (cancelled && accountTask === 'add-factor') redirect(res, url);
    else if (cancelled && addingHome) redirect(res, baseUrl + overviewAfter('identity-not-added'));
    else pages.show(res, 'account/account-refused', { url, addingHome, ...outcome });
  };
}
