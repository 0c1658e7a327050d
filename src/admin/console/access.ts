import type { Response } from 'express';
import type { Actor } from '../../help-desk/actor.ts';
import { HELP_DESK_SERVICE } from '../../help-desk/served.ts';
import { staffActor } from '../../help-desk/staff.ts';
import { assuranceOf } from '../../login/next-step/assurance.ts';
import { directoryEntitlements } from '../../login/policy/ask-directory.ts';
import { meets } from '../../login/records/levels.ts';
import { ownPageRequest } from '../../login/records/own-page-request.ts';
import type { Session } from '../../login/records/session.ts';
import { MINUTE } from '../../platform/clock.ts';
import type { ConsoleParts } from './parts.ts';
import type { Words } from './words.ts';

/** A change needs a factor that was proved no longer ago. */
const FRESH_FOR = 15 * MINUTE;

export interface Staff {
  kind: 'staff';
  session: Session;
  actor: Actor;
  isFresh: boolean;
  /** Whether a login would ask for nothing, because a recovery code has just been used. */
  onRecoveryCode: boolean;
}

export type Access =
  Staff | { kind: 'must-log-in' } | { kind: 'not-staff' | 'recovery-code'; session: Session };

/** Judged anew for each request. Only someone who has proved a factor learns if they are staff. */
export async function accessOf(parts: ConsoleParts, res: Response): Promise<Access> {
  const now = parts.clock();
  const session = await parts.sessions.ofBrowser(res);
  if (!session || session.suspended) return { kind: 'must-log-in' };
  const { level, proofs, provedRecently } = assuranceOf(session, now);
  if (!meets(level, 'mfa')) return { kind: 'must-log-in' };

  const ownFactor = proofs.find(({ factorId }) => factorId !== undefined);
  const isFresh = ownFactor !== undefined && now - ownFactor.at <= FRESH_FOR;
  const onRecoveryCode = provedRecently && !isFresh;
  if (!ownFactor) {
    return onRecoveryCode ? { kind: 'recovery-code', session } : { kind: 'must-log-in' };
  }
  const entitlements = await directoryEntitlements(parts, session, HELP_DESK_SERVICE);
  const actor = await staffActor(parts.desk, session, entitlements);
  if (!actor) return { kind: 'not-staff', session };
  return { kind: 'staff', session, actor, isFresh, onRecoveryCode };
}

/** Through the one pipeline, as the account page does, and back to a path below the base URL. */
export function logIn(
  { pipeline }: ConsoleParts,
  res: Response,
  { say }: Words,
  returnPath: string,
): Promise<void> {
  const page = { id: HELP_DESK_SERVICE, title: say('console') };
  return pipeline.begin(res, ownPageRequest(page, returnPath, 'prove-factor'));
}
