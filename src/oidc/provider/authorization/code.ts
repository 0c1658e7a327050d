import type { Service } from '../../../login/records/login-request.ts';
import type { Answer } from '../../../login/records/outcome.ts';
import type { Queries, Sql } from '../../../platform/database.ts';
import { randomToken } from '../../../platform/tokens.ts';
import type { Authorization } from './authorization.ts';
import { assuranceOf, claimsOf, entitlementsOf } from '../tokens/claims.ts';
import { codePayload } from '../library/undocumented.ts';
import { LIFETIMES } from '../tokens/lifetimes.ts';
import {
  recordWrites,
  saveInSession,
  type AnswerRecord,
  type Granted,
  type Token,
} from '../tokens/records.ts';

interface Issue {
  code: Omit<Token, 'payload'>;
  now: number;
}

/** A code that redeems an answer, once `writes` have been run. */
export function newCode(
  service: Service,
  authorization: Authorization,
  answer: Answer,
  now: number,
): { code: string; writes: Sql } {
  const code = { kind: 'AuthorizationCode', value: randomToken(), expiresAt: now + LIFETIMES.code };
  return { code: code.value, writes: freezing(service, authorization, answer, { code, now }) };
}

/** Saves nothing, and says so, if the session is gone. */
export function saveAnswer(
  queries: Queries,
  service: Service,
  authorization: Authorization,
  answer: Answer,
  issue: Issue,
): Promise<boolean> {
  return saveInSession(queries, answer.session.id, freezing(service, authorization, answer, issue));
}

/** Freezes an answer, for the code to redeem. */
function freezing(
  service: Service,
  authorization: Authorization,
  answer: Answer,
  { code, now }: Issue,
): Sql {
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
  return recordWrites(
    record,
    { session: answer.session, basis: answer.basis, offline },
    {
      ...code,
      payload: codePayload(record, authorization, answer.session.index),
      expiresAt: Math.min(code.expiresAt, answer.session.expiresAt),
    },
  );
}
