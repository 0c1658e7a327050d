import { PASSKEY_PROMPT_LIFETIME } from '../../accounts/lifetimes.ts';
import { meets, type Level } from '../../login/records/levels.ts';
import type { Log } from '../../platform/log.ts';
import { messageOf } from '../../platform/problem.ts';
import { concern } from '../../platform/reference.ts';
import type { Fault } from '../fault.ts';
import type { Ceremony, FactorKind, FactorUse } from './factor-kind.ts';
import type { FactorKey } from './factor-store.ts';
import { readAuthentication, readRegistration } from './passkey-answers.ts';
import { credentialsFor, rpIdsOf } from './passkey-sites.ts';
import { userHandleIn, withNewUserHandle } from './user-handle.ts';

/** EdDSA, ES256 and RS256. */
const ALGORITHMS = [-8, -7, -257];

/** Loaded at first use, which keeps it out of the time to start. */
const webAuthn = (): Promise<typeof import('@simplewebauthn/server')> =>
  import('@simplewebauthn/server');

const levelOf = (userVerified: boolean): Level => (userVerified ? 'phishing-resistant' : 'mfa');

/** A passkey or security key. With user verification it is phishing-resistant. */
export function createPasskey(baseUrl: string, rpName: string, log: Log): FactorKind {
  const { hostname: rpID, origin } = new URL(baseUrl);

  const verification = ({ level }: Ceremony): 'required' | 'preferred' =>
    level === 'phishing-resistant' ? 'required' : 'preferred';
  const expected = (nonce: Uint8Array): Expected => ({
    expectedChallenge: Buffer.from(nonce).toString('base64url'),
    expectedOrigin: origin,
    expectedRPID: rpID,
    // It decides the level, and a key without a PIN is a second factor all the same.
    requireUserVerification: false,
  });

  /** The library refuses by throwing, in words that can quote the challenge. */
  async function judged<Result extends { level: Level }>(
    ceremony: Ceremony,
    verify: (ceremony: Ceremony, answer: string, expected: Expected) => Promise<Result>,
    answer: string,
  ): Promise<Result | Fault> {
    const nonce = await ceremony.nonce();
    try {
      const result = await verify(ceremony, answer, expected(nonce));
      return meets(result.level, ceremony.level) ? result : { fault: 'passkey-unverified' };
    } catch (error) {
      const cause = messageOf(error).replace(/".*/s, '…').slice(0, 200);
      log.warn({ account: ceremony.accountId, cause }, 'passkey refused');
      concern({ values: { passkey: cause } });
      return { fault: 'passkey-refused' };
    }
  }

  return {
    name: 'passkey',
    method: 'pop',
    reaches: 'phishing-resistant',
    guessable: false,
    field: 'credential',
    beginEnrolment: async (ceremony) => ({
      options: await (
        await webAuthn()
      ).generateRegistrationOptions({
        rpName,
        rpID,
        ...withNewUserHandle(await ceremony.nonce()),
        userName: ceremony.userName,
        userDisplayName: ceremony.userName,
        timeout: PASSKEY_PROMPT_LIFETIME,
        excludeCredentials: credentialsFor(rpID, ceremony.factors, rpID),
        authenticatorSelection: {
          residentKey: 'preferred',
          userVerification: verification(ceremony),
        },
        supportedAlgorithmIDs: ALGORITHMS,
      }),
    }),
    verifyEnrolment: (ceremony, answer) => judged(ceremony, verifyRegistration, answer),
    async beginChallenge(ceremony) {
      const { generateAuthenticationOptions } = await webAuthn();
      const challenge = await ceremony.nonce();
      const [options, ...otherSites] = await Promise.all(
        rpIdsOf(ceremony.factors, rpID).map((site) =>
          generateAuthenticationOptions({
            rpID: site,
            challenge,
            timeout: PASSKEY_PROMPT_LIFETIME,
            allowCredentials: credentialsFor(site, ceremony.factors, rpID),
            userVerification: verification(ceremony),
          }),
        ),
      );
      return { options, otherSites };
    },
    verifyChallenge: (ceremony, answer) => judged(ceremony, verifyAuthentication, answer),
  };
}

interface Expected {
  expectedChallenge: string;
  expectedOrigin: string;
  expectedRPID: string;
  requireUserVerification: boolean;
}

async function verifyRegistration(
  ceremony: Ceremony,
  answer: string,
  expected: Expected,
): Promise<FactorKey> {
  const { verifyRegistrationResponse } = await webAuthn();
  const nonce = await ceremony.nonce();
  let userHandle: string | undefined;
  const { registrationInfo } = await verifyRegistrationResponse({
    ...expected,
    expectedChallenge(challenge) {
      userHandle = userHandleIn(challenge, nonce);
      return true;
    },
    response: readRegistration(answer),
    supportedAlgorithmIDs: ALGORITHMS,
  });
  if (!registrationInfo) throw new Error('the attestation does not verify');
  const { id, publicKey, transports = [], counter } = registrationInfo.credential;
  if (ceremony.factors.some(({ credential }) => credential?.id === id)) {
    throw new Error('the account has this passkey already');
  }
  return {
    level: levelOf(registrationInfo.userVerified),
    sealedSecret: null,
    credential: {
      id,
      publicKey: Buffer.from(publicKey).toString('base64url'),
      transports,
      userHandle,
    },
    counter,
  };
}

async function verifyAuthentication(
  { factors }: Ceremony,
  answer: string,
  expected: Expected,
): Promise<FactorUse> {
  const { verifyAuthenticationResponse } = await webAuthn();
  const response = readAuthentication(answer);
  const factor = factors.find(({ credential }) => credential?.id === response.id);
  if (!factor?.credential) throw new Error('the account has no such passkey');
  const [filed, told] = [factor.credential.userHandle, response.response.userHandle];
  if (filed && told && filed !== told) throw new Error('the passkey has another user handle');
  const publicKey = new Uint8Array(Buffer.from(factor.credential.publicKey, 'base64url'));
  const { verified, authenticationInfo } = await verifyAuthenticationResponse({
    ...expected,
    expectedRPID: factor.credential.rpId ?? expected.expectedRPID,
    response,
    credential: { id: response.id, publicKey, counter: factor.counter },
  });
  if (!verified) throw new Error('the signature does not verify');
  // A PIN set after enrolment may be anyone's, so it raises nothing.
  const level = levelOf(authenticationInfo.userVerified && factor.level === 'phishing-resistant');
  return { factor, counter: authenticationInfo.newCounter, level };
}
