import { Router } from 'express';
import { audit } from '../../accounts/audit/audit.ts';
import { meets } from '../../login/records/levels.ts';
import type { Progress } from '../../login/records/login.ts';
import type { Queries } from '../../platform/database.ts';
import { typed } from '../../platform/browser/forms.ts';
import { randomToken } from '../../platform/tokens.ts';
import { attempt } from '../requests/attempt.ts';
import { ceremonyOf } from '../requests/ceremony.ts';
import type { FactorKind } from '../factors/factor-kind.ts';
import { addFactor, factorsOf, type Factor } from '../factors/factor-store.ts';
import { isFault, type Fault } from '../fault.ts';
import { issueFirstCodes } from './first-codes.ts';
import { leaveStands } from './leave.ts';
import type { StepUpParts } from '../parts.ts';
import { noteWhatLetIn } from './passkey-wait.ts';
import { formAtStep, type Posted } from '../requests/step-form.ts';
import { admitNewApp } from '../throttle.ts';
import { atStep, STEP_UP, type Waiting } from '../requests/waiting.ts';

export function showChoice({ kinds }: StepUpParts, waiting: Waiting<'enrol'>): void {
  const offered = kinds.filter(({ reaches }) => meets(reaches, waiting.step.level));
  waiting.show('choose-factor', { kinds: offered.map(({ name }) => name) });
}

export function enrolmentRoutes(parts: StepUpParts, kind: FactorKind): Router {
  const { database, pages } = parts;
  const path = `${STEP_UP}/${kind.name}/new`;

  async function show(waiting: Waiting<'enrol'>, fault?: Fault): Promise<void> {
    const factors = await factorsOf(database, waiting.session.accountId);
    const shown = await kind.beginEnrolment(ceremonyOf(parts, database, waiting, kind, factors));
    waiting.show(`enrol-${kind.name}`, { ...shown, ...fault });
  }

  async function confirm(
    waiting: Waiting<'enrol'>,
    queries: Queries,
  ): Promise<Progress | Fault | undefined> {
    const { req, res, login, session, step } = waiting;
    const { accountId } = session;
    if (!(await leaveStands(parts, queries, waiting))) return undefined;

    const factors = await factorsOf(queries, accountId);
    const ceremony = ceremonyOf(parts, queries, waiting, kind, factors);
    const key = await kind.verifyEnrolment(ceremony, typed(req, kind.field));
    if (isFault(key)) return key;
    await ceremony.close();

    const at = ceremony.now;
    const id = randomToken();
    const name = freeName(pages.words(res)(`factor.${kind.name}`), factors);
    const factor = { ...key, id, kind: kind.name, name, createdAt: at, lastUsedAt: at };
    await addFactor(queries, accountId, factor);
    if (key.credential) await noteWhatLetIn(queries, waiting, id, at);
    if (kind.guessable) {
      const older = factors.filter((other) => other.kind === kind.name).map((other) => other.id);
      await admitNewApp(queries, accountId, older);
    }
    if (step.gate?.by === 'activation-code') {
      await audit(queries, {
        at,
        event: 'activation-code-used',
        actor: 'user',
        accountId,
        detail: {},
      });
    }
    const detail = { kind: kind.name, name, allowedBy: step.gate?.by ?? 'own-factor' };
    await audit(queries, { at, event: 'factor-added', actor: 'user', accountId, detail });
    return {
      ...(step.gate && (await issueFirstCodes(parts, queries, login.id, accountId))),
      proof: { kind: kind.name, factorId: id, method: kind.method, level: key.level, at },
      newFactor: 'settled',
      gate: undefined,
      heldProof: undefined,
    };
  }

  async function answered(waiting: Posted<'enrol'>): Promise<void> {
    await attempt(parts, waiting, {
      factor: `new-${kind.name}`,
      check: (transaction) => confirm(waiting, transaction),
      showAgain: (fault) => show(waiting, fault),
    });
  }

  const isOffered = ({ step }: Waiting<'enrol'>): boolean => meets(kind.reaches, step.level);

  return Router()
    .get(
      path,
      atStep(parts, ['enrol'], (waiting) =>
        isOffered(waiting) ? show(waiting) : waiting.handBack(),
      ),
    )
    .post(
      path,
      ...formAtStep(parts, ['enrol'], (posted) =>
        isOffered(posted) ? answered(posted) : posted.tooLate(),
      ),
    );
}

/** "Passkey", then "Passkey 2". */
function freeName(plain: string, factors: Factor[], number = 1): string {
  const name = number === 1 ? plain : `${plain} ${number}`;
  const taken = factors.some((factor) => factor.name === name);
  return taken ? freeName(plain, factors, number + 1) : name;
}
