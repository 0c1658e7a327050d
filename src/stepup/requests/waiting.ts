import type { Request, RequestHandler, Response } from 'express';
import { decide } from '../../login/pipeline/decide.ts';
import { saveLogin } from '../../login/pipeline/login-store.ts';
import { loginPath, stepUpPath, type Login } from '../../login/records/login.ts';
import { isStep, type Step, type StepOf } from '../../login/next-step/step.ts';
import { ownLoginAndSession, SESSIONS_ACCOUNT } from '../../login/pipeline/own-login.ts';
import type { Session } from '../../login/records/session.ts';
import { redirect } from '../../platform/browser/redirect.ts';
import { challengeFactsOf, type ChallengeFacts } from './challenge-facts.ts';
import { linkFormId, newIdentityShown, sessionAtStep } from '../linking/new-identity.ts';
import type { StepUpParts } from '../parts.ts';

export const STEP_UP = stepUpPath(':login');

/** A request to a step-up page, by the browser and in the session that its login waits for. */
export interface Waiting<Kind extends Step['kind'] = Step['kind']> {
  req: Request;
  res: Response;
  login: Login;
  /** Names the account that the page works on: the user's, or that of an identity which they add. */
  session: Session;
  /** The browser's, whatever the step. */
  ownSession: Session;
  step: StepOf<Kind>;
  /** As the request found them, if the page works on the user's own account. */
  challengeFacts?: ChallengeFacts;
  /** The address of this login's step-up page, below which the others lie. */
  url: string;
  show(view: string, data?: object): void;
  /** Lets the pipeline take the next step. */
  handBack(): void;
}

/** A route that does its work only while the login's next step is of one of these kinds. */
export function atStep<Kind extends Step['kind']>(
  parts: StepUpParts,
  kinds: Kind[],
  handle: (waiting: Waiting<Kind>) => Promise<void> | void,
): RequestHandler {
  return async (req, res) => {
    const waiting = await waitingAt(parts, kinds, req, res);
    if (waiting) await handle(waiting);
    else redirect(res, parts.baseUrl + loginPath(String(req.params.login)));
  };
}

/** There is none if the login is at another step. Throws if it is over, or another browser's. */
export async function waitingAt<Kind extends Step['kind']>(
  parts: StepUpParts,
  kinds: Kind[],
  req: Request,
  res: Response,
): Promise<Waiting<Kind> | undefined> {
  const { baseUrl, pages } = parts;
  const found = await ownLoginAndSession<ChallengeFacts>(parts, res, {
    also: challengeFactsOf(SESSIONS_ACCOUNT),
  });
  const { login: stored, session, factorFacts } = found;
  const step = await decide(parts, stored, session, { factorFacts });
  const { sessionId, proof } = stored.progress;
  if (!session || session.id !== sessionId || proof || !isStep(step, kinds)) return undefined;

  const login = await keepingLeave(parts, stored, step);
  const url = baseUrl + stepUpPath(login.id);
  const loginUrl = baseUrl + loginPath(login.id);
  const { service, accountTask } = login.request;
  const shared = {
    service,
    step,
    url,
    loginUrl,
    addingFactor: accountTask === 'add-factor' || accountTask === 'add-identity',
    hasAccountPage: !session.homeLogin.home.startsWith('sfo:'),
    formId: linkFormId(login, step),
    newIdentity: step.linking && newIdentityShown(parts, login),
  };
  return {
    req,
    res,
    login,
    session: sessionAtStep(session, step),
    ownSession: session,
    step,
    challengeFacts: step.linking ? undefined : found.also,
    url,
    show: (view, data) => pages.show(res, `step-up/${view}`, { ...shared, ...data }),
    handBack: () => redirect(res, loginUrl),
  };
}

/** Leave can be earned in another tab, and is this login's from the first page that rests on it. */
async function keepingLeave({ database }: StepUpParts, login: Login, step: Step): Promise<Login> {
  const { gate, heldProof } = step.kind === 'enrol' ? step : { gate: undefined, ...step.linking };
  if (!gate && !heldProof) return login;
  const { progress } = login;
  const leave = gate ? { gate } : { heldProof };
  const isKept = gate ? gate === progress.gate : heldProof === progress.heldProof;
  if (isKept) return login;
  await saveLogin(database, login, leave);
  return { ...login, progress: { ...progress, ...leave } };
}
