import * as openid from 'openid-client';
import type { HomeAnswer } from '../../login/records/home-login.ts';
import type { HomeRequest } from '../../login/records/home-organisation.ts';
import { assessHomeLogin } from '../../login/homes/assess-home-login.ts';
import { field } from '../../platform/browser/forms.ts';
import type { Platform } from '../../platform/platform.ts';
import { Problem } from '../../platform/problem.ts';
import type { Connection } from './connection.ts';
import { problemIn } from './failure.ts';
import type { Home } from './homes.ts';
import { secretsOf } from './request.ts';
import { checkSignature } from './signature.ts';
import { statementOf, type Claims } from './statement.ts';

/** How providers say that they cannot give, or do not know, a class. */
const CLASS_REFUSALS = [
  'unmet_authentication_requirements',
  'insufficient_user_authentication',
  'invalid_request',
];

const OTHER_SUBJECT = 'OAUTH_JSON_ATTRIBUTE_COMPARISON_FAILED';

/** Verifies what came back to the home's redirect URI, and redeems the code in it. */
export async function readAnswer(
  platform: Platform,
  { home, connection }: { home: Home; connection: Connection },
  homeRequest: HomeRequest,
  callback: URL,
): Promise<HomeAnswer> {
  if (callback.searchParams.has('error')) return errorAnswer(connection, homeRequest, callback);
  const { idToken, accessToken } = await redeem(platform, connection, homeRequest, callback);
  const userinfo = await userinfoOf(platform, connection, accessToken, idToken.sub);
  const said = statementOf(home.organisation.policy, idToken, userinfo, home.custom);
  return {
    kind: 'login',
    login: assessHomeLogin(home.organisation, said, platform.clock(), platform.log),
  };
}

function errorAnswer(
  { metadata }: Connection,
  homeRequest: HomeRequest,
  { searchParams }: URL,
): HomeAnswer {
  if (searchParams.getAll('iss').some((issuer) => issuer !== metadata.issuer)) {
    throw new Problem('bad-answer', 'the error names another issuer in "iss"');
  }
  const error = searchParams.get('error') ?? '';
  const cause = [error, ...searchParams.getAll('error_description')].join(': ').slice(0, 300);
  const classRefused = homeRequest.classes.length > 0 && CLASS_REFUSALS.includes(error);
  return { kind: classRefused ? 'class-refused' : 'error', cause };
}

async function redeem(
  { keys }: Platform,
  connection: Connection,
  homeRequest: HomeRequest,
  callback: URL,
): Promise<{ idToken: openid.IDToken; accessToken: string }> {
  const { nonce, verifier } = secretsOf(keys, homeRequest);
  try {
    const tokens = await openid.authorizationCodeGrant(connection.configuration, callback, {
      expectedState: homeRequest.id,
      expectedNonce: nonce,
      pkceCodeVerifier: verifier,
    });
    const idToken = tokens.claims();
    if (!idToken || !tokens.id_token) throw new Error('there is no ID token');
    await checkSignature(tokens.id_token, connection.keys);
    return { idToken, accessToken: tokens.access_token };
  } catch (error) {
    throw problemIn(error, 'bad-answer', 'redeeming the code');
  }
}

/** The ID token alone makes a login. If userinfo fails, only its attributes are missed. */
async function userinfoOf(
  { log }: Platform,
  { configuration, metadata }: Connection,
  accessToken: string,
  subject: string,
): Promise<Claims> {
  if (!metadata.userinfo_endpoint) return {};
  try {
    return await openid.fetchUserInfo(configuration, accessToken, subject);
  } catch (error) {
    const problem = problemIn(error, 'bad-answer', 'userinfo');
    if (field(error, 'code') === OTHER_SUBJECT) throw problem;
    log.warn({ cause: problem.message }, 'login goes on without userinfo');
    return {};
  }
}
