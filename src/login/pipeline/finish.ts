import type { Response } from 'express';
import { auditStatement } from '../../accounts/audit/audit.ts';
import { circumstances, spendAuditRow } from '../../accounts/audit/failures.ts';
import { serviceKey } from '../../accounts/at-services/imported-identifiers.ts';
import { pairwiseStatement } from '../../accounts/at-services/pairwise-identifiers.ts';
import { empty, sql, type Sql } from '../../platform/database.ts';
import { partyLabels } from '../../platform/metrics.ts';
import { inLanguage } from '../../platform/pages/localised.ts';
import { Problem } from '../../platform/problem.ts';
import type { Service } from '../records/login-request.ts';
import type { Login } from '../records/login.ts';
import type { StepOf } from '../next-step/step.ts';
import type { Answer, Outcome } from '../records/outcome.ts';
import type { LoginParts } from './parts.ts';
import type { Session } from '../records/session.ts';
import { sideFor } from '../records/sides.ts';
import { proofStands } from '../sessions/proof-stands.ts';
import type { SessionChange } from '../sessions/session-store.ts';

type LastStep = StepOf<'answer' | 'refuse'>;

/** Uses the login up and records its outcome, and only then tells the service. */
export async function finish(
  parts: LoginParts,
  res: Response,
  login: Login,
  session: Session | undefined,
  step: LastStep,
  newSession?: SessionChange,
): Promise<void> {
  const { database, clock, log, metrics, sides } = parts;
  const { service } = login.request;
  const outcome = outcomeOf(parts, service, session, step);
  const refused = step.kind === 'refuse';
  const detail = { ...(refused && circumstances()), ...describe(parts, login, session, step) };
  const accountId = session?.accountId;
  const home = login.progress.chosenHome ?? session?.homeLogin.home;

  // Anyone can have a passive login refused, as often as they like.
  const audited =
    !refused || session !== undefined || spendAuditRow(parts, step.refusal, undefined);
  const row = { at: clock(), event: 'login', actor: 'user', accountId, home, detail };
  const side = sideFor(sides.services, service.protocol);
  const prepared = outcome.kind === 'answer' ? side.prepare?.(login.request, outcome) : undefined;

  const finished = await database.run(sql`
    WITH ${newSession ? sql`started AS (${newSession.writes}),` : empty}
    ${finishing(login, outcome, newSession !== undefined)}
    ${keepingPairwise(parts, service, outcome)} ${prepared ? sql`, ${prepared.writes}` : empty}
    ${audited ? auditStatement(row) : sql`SELECT`} FROM finished`);
  newSession?.giveCookie();
  if (finished === 0)
    throw new Problem('login-gone', 'the login or what it rests on has just ended');
  if (service.secondFactorOnly) await parts.sessions.endForLogin(login.id);

  log.info({ account: accountId, ...detail, ...(refused && { audited }) }, 'login ended');
  metrics.logins.inc({ protocol: service.protocol, outcome: outcome.kind, ...partyLabels() });
  if (refused) metrics.refusals.inc({ cause: step.refusal, ...partyLabels() });
  if (prepared) prepared.send(res);
  else await side.reply(res, login.request, outcome);
}

function outcomeOf(
  { subjects, directory }: LoginParts,
  service: Service,
  session: Session | undefined,
  step: LastStep,
): Outcome {
  if (step.kind === 'refuse') return { kind: 'refusal', refusal: step.refusal };
  const { release } = step;
  if (!session || !release) throw new Error('an answer must rest on a session and a release');
  const { id, accountId, homeLogin, endsAt } = session;
  const { home, homeId, identifiers, attributes } = homeLogin;
  return {
    kind: 'answer',
    accountId,
    imported: session.imported,
    ...subjects.inAnswer(session, service, release),
    authnClass: step.authnClass,
    authTime: step.authTime,
    timeKnown: homeLogin.timeKnown,
    methods: step.methods,
    basis: {
      ...step.reliedOn,
      authnClass: step.authnClass,
      home,
      signals: homeLogin.signals,
    },
    proxyRestriction: homeLogin.proxyRestriction,
    release,
    homeFacts: directory && { home, homeId, identifiers, attributes },
    homeId,
    session: { id, index: subjects.sessionIndex(id, service), expiresAt: endsAt },
  };
}

/** Defines `finished`, which has a row for one request only, and for an answer only in a live session. */
function finishing(
  { id, stored, request: { service } }: Login,
  outcome: Outcome,
  isNewSession: boolean,
): Sql {
  const taken = stored ? sql`DELETE FROM logins WHERE id = ${id} RETURNING id` : sql`SELECT`;
  if (outcome.kind === 'refusal') return sql`finished AS (${taken})`;
  const session = isNewSession
    ? sql`started WHERE NOT suspended`
    : sql`sessions WHERE sessions.id = ${outcome.session.id} AND ${stillStands(outcome)}
          FOR KEY SHARE OF sessions`;
  return sql`
    taken AS (${taken}),
    finished AS (SELECT account_id, identity_id FROM taken, ${session})
    ${service.protocol === 'account' ? empty : joining(service, outcome)}`;
}

/** The session was read before the directory was asked, and its account may have changed since. */
function stillStands({ basis: { proofs } }: Answer): Sql {
  return sql`EXISTS (
    SELECT FROM accounts WHERE id = sessions.account_id AND suspended_at IS NULL
    ${proofs.reduce((all, proof) => sql`${all} AND ${proofStands(proof)}`, empty)})`;
}

function joining({ protocol, id }: Service, { session, subject }: Answer): Sql {
  return sql`, joined AS (
    INSERT INTO participants (session_index, session_id, protocol, service_id, subject)
    SELECT ${session.index}, ${session.id}, ${protocol}, ${id}, ${subject} FROM finished
    ON CONFLICT DO NOTHING)`;
}

/** Any SAML service can ask for one, as its persistent NameID. */
function keepingPairwise({ subjects }: LoginParts, service: Service, outcome: Outcome): Sql {
  if (outcome.kind !== 'answer' || !(service.pairwise || service.protocol === 'saml')) return empty;
  const { accountId } = outcome;
  const [value = ''] = subjects.pairwise({ accountId }, service).split('@');
  return sql`, kept AS (
    ${pairwiseStatement(accountId, { service: serviceKey(service), value })} FROM finished
    ON CONFLICT DO NOTHING)`;
}

function describe(
  { homes }: LoginParts,
  { request, progress }: Login,
  session: Session | undefined,
  step: LastStep,
): Record<string, unknown> {
  const home = progress.chosenHome ?? session?.homeLogin.home;
  return {
    service: request.service.name,
    shownAs: inLanguage(request.service.displayName, 'en'),
    protocol: request.service.protocol,
    home:
      home && (homes.all().find(home)?.name ?? session?.homeLogin.callersWord?.homeName ?? home),
    asked: request.classes.slice(0, 10).map((asked) => asked.slice(0, 200)),
    comparison: request.comparison,
    ...(step.kind === 'answer' ? { answered: step.authnClass } : { refusal: step.refusal }),
    reason: step.reason,
  };
}
