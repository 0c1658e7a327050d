import type { Service } from '../../login/records/login-request.ts';
import type { Answer } from '../../login/records/outcome.ts';
import type { Queries } from '../../platform/database.ts';
import type { Platform } from '../../platform/platform.ts';
import { randomToken } from '../../platform/tokens.ts';
import type { Authorization } from './authorization.ts';
import { assuranceOf, claimsOf, entitlementsOf } from './claims.ts';
import { codePayload } from './library/undocumented.ts';
import { LIFETIMES } from './lifetimes.ts';
import { saveRecord, type AnswerRecord, type Granted, type Token } from './records.ts';

/** Gives the code that redeems an answer; none if its session has just ended. */
export async function issueCode(
  { database, clock }: Platform,
  service: Service,
  authorization: Authorization,
  answer: Answer,
): Promise<string | undefined> {
  const now = clock();
  const code = { kind: 'AuthorizationCode', value: randomToken(), expiresAt: now + LIFETIMES.code };
  const saved = await saveAnswer(database, service, authorization, answer, { code, now });
  return saved ? code.value : undefined;
}

/** Freezes an answer, for the code to redeem. Saves nothing, and says so, if the session is gone. */
export function saveAnswer(
  queries: Queries,
  service: Service,
  authorization: Authorization,
  answer: Answer,
  { code, now }: { code: Omit<Token, 'payload'>; now: number },
): Promise<boolean> {
  const { scopes, apiScopes, ignoredScopes, namedClaims } = authorization;
  const offline = scopes.includes('offline_access');
  const named = [...namedClaims.idToken, ...namedClaims.userinfo];
  const { homeFacts, personId, scopedId, targetedId } = answer;
  const granted: Granted = {
    clientId: service.id,
    subject: answer.subject,
    assurance: assuranceOf(answer),
    claims: claimsOf(answer, service, scopes, named),
    entitlements: entitlementsOf(answer, service),
    admittedBy: answer.release.admittedBy,
    scopes,
    apiScopes,
    ignoredScopes,
    byDeviceFlow: 'deviceRequestId' in authorization,
    sessionEndsAt: answer.session.expiresAt,
    renewable: homeFacts && {
      homeLogin: homeFacts,
      identifiers: { personId, scopedId, targetedId },
      namedClaims: named,
    },
  };
  const record: AnswerRecord = {
    id: randomToken(),
    granted,
    expiresAt: offline
      ? now + LIFETIMES.offlineAccess
      : Math.min(code.expiresAt + LIFETIMES.accessToken, answer.session.expiresAt),
  };
  return saveRecord(
    queries,
    record,
    { session: answer.session, basis: answer.basis, offline },
    {
      ...code,
      payload: codePayload(record, authorization, answer.session.index),
      expiresAt: Math.min(code.expiresAt, answer.session.expiresAt),
    },
  );
}
