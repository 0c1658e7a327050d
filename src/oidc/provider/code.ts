import type { AdapterPayload } from 'oidc-provider';
import type { Answer } from '../../login/records/outcome.ts';
import type { Platform } from '../../platform/platform.ts';
import { randomToken } from '../../platform/tokens.ts';
import type { Authorization } from './authorization.ts';
import { assuranceOf, claimsOf } from './claims.ts';
import { LIFETIMES } from './lifetimes.ts';
import { saveRecord, type AnswerRecord, type Granted } from './records.ts';

/** Freezes an answer, and gives the code that redeems it; none if its session has just ended. */
export async function issueCode(
  { database, clock }: Platform,
  clientId: string,
  authorization: Authorization,
  answer: Answer,
): Promise<string | undefined> {
  const now = clock();
  const { scopes, apiScopes, namedClaims } = authorization;
  const offline = scopes.includes('offline_access');
  const named = [...namedClaims.idToken, ...namedClaims.userinfo];
  const granted: Granted = {
    clientId,
    subject: answer.subject,
    assurance: assuranceOf(answer),
    claims: claimsOf(answer, scopes, named),
    scopes,
    apiScopes,
    sessionEndsAt: answer.session.expiresAt,
  };
  const record: AnswerRecord = {
    id: randomToken(),
    granted,
    expiresAt: offline
      ? now + LIFETIMES.offlineAccess
      : Math.min(now + LIFETIMES.code + LIFETIMES.accessToken, answer.session.expiresAt),
  };
  const code = randomToken();
  const saved = await saveRecord(
    database,
    record,
    { session: answer.session, basis: answer.basis, offline },
    {
      value: code,
      kind: 'AuthorizationCode',
      payload: codePayload(record, authorization, answer.session.index),
      expiresAt: Math.min(now + LIFETIMES.code, answer.session.expiresAt),
    },
  );
  return saved ? code : undefined;
}

/** A code in the form that the library's token endpoint reads. */
function codePayload(
  { id, granted }: AnswerRecord,
  { returnAddress, scopes, apiScopes, namedClaims, nonce, codeChallenge }: Authorization,
  sid: string,
): AdapterPayload {
  const audiences = Object.keys(apiScopes);
  const asking = (names: string[]): Record<string, null> =>
    Object.fromEntries(names.filter((name) => name in granted.claims).map((name) => [name, null]));
  return {
    grantId: id,
    clientId: granted.clientId,
    accountId: granted.subject,
    acr: granted.assurance.acr,
    amr: granted.assurance.amr,
    authTime: granted.assurance.auth_time,
    sid,
    nonce,
    redirectUri: returnAddress.uri,
    codeChallenge,
    codeChallengeMethod: codeChallenge && 'S256',
    scope: [...new Set([scopes, ...Object.values(apiScopes)].flat())].join(' '),
    resource: audiences.length > 1 ? audiences : audiences[0],
    claims: { id_token: asking(namedClaims.idToken), userinfo: asking(namedClaims.userinfo) },
  };
}
