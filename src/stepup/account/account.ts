import { Router } from 'express';
import type { ServiceSide } from '../../login/records/outcome.ts';
import {
  accountReply,
  guarded,
  logIn,
  type AccountParts,
  type Need,
  type Visit,
} from './access.ts';
import { ACCOUNT, overviewAfter } from './addresses.ts';
import { remove, rename, renewCodes, showRemove, showRename } from './factor-changes.ts';
import { addOrganisation, removeOrganisation, showRemoval } from './organisations.ts';
import { showOverview } from './overview.ts';
import { confirmPhone, showConfirmation, showPhoneForm, textNewPhone } from './phone-change.ts';

type Handler = (parts: AccountParts, visit: Visit) => Promise<void> | void;

/** Every route of the account page. None can be added without saying what it needs. */
export const ACCOUNT_ROUTES: { path: string; need: Need; get?: Handler; post?: Handler }[] = [
  { path: '', need: 'mfa', get: showOverview },
  { path: '/factors/new', need: 'mfa', get: addFactor },
  { path: '/factors/:factor/rename', need: 'fresh-factor', get: showRename, post: rename },
  { path: '/factors/:factor/remove', need: 'fresh-factor', get: showRemove, post: remove },
  { path: '/recovery-codes', need: 'fresh-factor', get: askToRenew, post: renewCodes },
  { path: '/phone', need: 'fresh-factor', get: showPhoneForm, post: textNewPhone },
  { path: '/phone/confirm', need: 'fresh-factor', get: showConfirmation, post: confirmPhone },
  { path: '/organisations/new', need: 'mfa', get: addOrganisation },
  {
    path: '/organisations/:identity/remove',
    need: 'fresh-factor',
    get: showRemoval,
    post: removeOrganisation,
  },
  { path: '/logout', need: 'mfa', post: logOut },
  { path: '/logout-everywhere', need: 'mfa', post: logOutEverywhere },
];

export function createAccountPage(parts: AccountParts): ServiceSide & { routes: Router } {
  const routes = Router();
  for (const { path, need, get, post } of ACCOUNT_ROUTES) {
    const route = routes.route(ACCOUNT + path);
    if (get) route.get(guarded(parts, need, (visit) => get(parts, visit)));
    if (post)
      route.post(
        ...parts.browsers.ownForm,
        guarded(parts, need, (visit) => post(parts, visit)),
      );
  }
  return { routes, reply: accountReply(parts) };
}

/** Enrolment is the pipeline's, which asks for a fresh factor or the gate first. */
function addFactor(parts: AccountParts, { res }: Visit): Promise<void> {
  return logIn(parts, res, overviewAfter('factor-added'), 'add-factor');
}

function askToRenew(_parts: AccountParts, visit: Visit): void {
  visit.show('renew-codes');
}

async function logOut({ logout, pages }: AccountParts, { res, session }: Visit): Promise<void> {
  pages.show(res, 'logged-out', await logout.end(session.id));
}

async function logOutEverywhere(
  parts: AccountParts,
  { res, session, receipt }: Visit,
): Promise<void> {
  await parts.database.run(receipt.statement({ event: 'logout' }));
  const result = await parts.logout.everywhere(session.accountId, parts.pages.languageOf(res));
  parts.pages.show(res, 'logged-out', result);
}
