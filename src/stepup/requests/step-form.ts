import type { Request, RequestHandler, Response } from 'express';
import type { Step } from '../../login/next-step/step.ts';
import { ownLogin } from '../../login/pipeline/own-login.ts';
import { loginPath, type Login } from '../../login/records/login.ts';
import { field, UnsavedForm } from '../../platform/browser/forms.ts';
import { Problem } from '../../platform/problem.ts';
import { redirect } from '../../platform/browser/redirect.ts';
import { currentReference } from '../../platform/reference.ts';
import { noteForHelpDesk } from '../help-references.ts';
import { linkFormId } from '../linking/new-identity.ts';
import type { StepUpParts } from '../parts.ts';
import { receiptOf, type Receipt } from './receipts.ts';
import { waitingAt, type Waiting } from './waiting.ts';

/** A form that was posted to a step-up page while its step was due. */
export interface Posted<Kind extends Step['kind'] = Step['kind']> extends Waiting<Kind> {
  receipt: Receipt;
  /** For a step that turns out to have passed. Says so, unless this very form took it. */
  tooLate(): Promise<void>;
}

/** The route of a form that counts only at these steps. None is dropped in silence. */
export function formAtStep<Kind extends Step['kind']>(
  parts: StepUpParts,
  kinds: Kind[],
  handle: (posted: Posted<Kind>) => Promise<void>,
): RequestHandler[] {
  const { baseUrl, browsers, database, pages } = parts;

  const route: RequestHandler = async (req, res) => {
    const enrolling = req.path.endsWith('/new');
    // A login has one secret for an app, so any code of it confirms the same enrolment.
    const content: unknown = enrolling ? field(req.body, 'credential') : req.body;
    const receipt = receiptOf(parts, req, content);

    async function tooLate(login?: Login): Promise<void> {
      const onward = baseUrl + loginPath(String(req.params.login));
      if (await receipt.find(database)) {
        redirect(res, onward);
        return;
      }
      const helpReference = await noteLateForm(parts, req, res, login);
      pages.show(res.status(409), 'step-up/not-saved', { enrolling, onward, helpReference });
    }

    try {
      const waiting = await waitingAt(parts, kinds, req, res);
      const isDue = waiting && isMeantFor(waiting);
      const late = (): Promise<void> => tooLate(waiting?.login);
      await (isDue ? handle({ ...waiting, receipt, tooLate: late }) : late());
    } catch (error) {
      const isOver = error instanceof Problem && error.kind === 'login-gone';
      throw isOver && !(await receipt.find(database)) ? new UnsavedForm(error.message) : error;
    }
  };
  return [...browsers.ownForm, route];
}

/** A linking login asks for two accounts' codes at one address. An operator's view may send no ID. */
function isMeantFor({ req, login, step }: Waiting): boolean {
  const sent = field(req.body, 'form');
  return sent === undefined || sent === linkFormId(login, step);
}

/** Anyone can begin a login, so without a session there is a log line but no audit row. */
async function noteLateForm(
  parts: StepUpParts,
  req: Request,
  res: Response,
  login: Login | undefined,
): Promise<string | undefined> {
  const detail = { form: req.path.split('/').slice(3).join('/') };
  const session = await parts.sessions.ofLogin(res, login ?? (await ownLogin(parts, req, res)));
  if (session) return noteForHelpDesk(parts, session.accountId, 'form-not-saved', detail);
  parts.log.info(detail, 'form not saved');
  return currentReference();
}
