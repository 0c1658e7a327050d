import type { Queries } from '../../platform/database.ts';
import { homeOfPerson } from '../homes/caller-home.ts';
import { concernLogin } from '../homes/concern.ts';
import { isMissed } from '../records/directory.ts';
import type { Login } from '../records/login.ts';
import { consultDirectory } from './directory/consult.ts';
import { factorOptionsOf, withStrictFacts, type FactorFacts } from './factor-options.ts';
import { otherAccountOf } from './linking/other-account.ts';
import { mindingStaff } from './staff-gate.ts';
import { demandOf } from '../next-step/demand.ts';
import { nextStep } from '../next-step/next-step.ts';
import { NO_FACTOR_OPTIONS, type Situation } from '../next-step/situation.ts';
import type { Step } from '../next-step/step.ts';
import { withCurrentService } from '../policy/current-service.ts';
import { settleRelease } from '../release/settle.ts';
import type { LoginParts } from './parts.ts';
import type { Session } from '../records/session.ts';

/** Gathers the situation of a login, and asks for its next step. */
export async function decide(
  parts: Omit<LoginParts, 'database'> & { database: Queries },
  login: Login,
  session: Session | undefined,
  { loggedOut = false, factorFacts }: { loggedOut?: boolean; factorFacts?: FactorFacts } = {},
): Promise<Step> {
  const { database, clock, classes, homes, subjects, canText, sides } = parts;
  concernLogin(homes, login, session);
  const { request } = withCurrentService(sides, login);
  const { subject, service } = request;
  const factorsMatter = session && demandOf(request, classes)?.target !== 'single';
  const directory =
    session && (await consultDirectory(parts, session, service.id, !!factorsMatter));
  const home = session && homeOfPerson(homes.all(), session.homeLogin);
  const release =
    home &&
    (await settleRelease(parts, {
      service,
      home,
      accountId: session.accountId,
      fromHome: session.homeLogin.attributes,
      directory,
    }));
  // A `subject` may be the directory's. While that is missed, its own step stops the login.
  const isNamed = (name: string): boolean =>
    service.subject === undefined
      ? session !== undefined && subjects.names(name, session, service)
      : name === release?.subject || isMissed(directory, release);
  const now = clock();
  // A service that needs no factor may still be told of one, so a passkey's proof is always judged.
  const judgesProof =
    parts.strictEnrolment && session?.proofs.some(({ level }) => level === 'phishing-resistant');
  // The directory may have changed the phone since.
  const facts = directory ? undefined : factorFacts;
  const { gate } = login.progress;
  const factorOptions =
    session && (factorsMatter || judgesProof)
      ? await withStrictFacts(
          parts,
          session.accountId,
          await factorOptionsOf(database, session.accountId, canText, now, gate, facts),
        )
      : NO_FACTOR_OPTIONS;
  const situation: Situation = {
    ...login,
    request,
    now,
    classes,
    homes: homes.forRequest(request),
    session,
    loggedOut,
    directory,
    release,
    rightPerson: subject === undefined || isNamed(subject),
    factorOptions,
    otherAccount: await otherAccountOf(parts, login.progress, now),
  };
  const step = nextStep(situation);
  return factorsMatter ? mindingStaff(parts, situation, step) : step;
}
