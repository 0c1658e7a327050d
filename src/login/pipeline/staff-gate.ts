// A factor of a member of staff opens the console, so their login at home must not get them one.
import { sql, type Queries } from '../../platform/database.ts';
import { Problem } from '../../platform/problem.ts';
import { nextStep } from '../next-step/next-step.ts';
import type { FactorOptions, Situation } from '../next-step/situation.ts';
import { isStep, type Step } from '../next-step/step.ts';
import type { Gate } from '../records/login.ts';
import type { DirectoryParts } from '../policy/ask-directory.ts';
import type { IsStaff } from '../policy/staff.ts';

/** Whoever can log in at home may be able to change the number that home sends, but not the directory's. */
export async function asStaff<Options extends FactorOptions>(
  queries: Queries,
  accountId: string,
  options: Options,
  gate: Gate | undefined,
  directoryPhone?: string | null,
): Promise<Options> {
  const isHomesPhone = await queries.run(sql`
    SELECT FROM accounts
    WHERE id = ${accountId} AND phone_set_by = 'home' AND phone IS DISTINCT FROM ${directoryPhone}`);
  if (!isHomesPhone) return { ...options, isStaff: true };
  const gateWithdrawn = options.gateWithdrawn || gate?.by === 'sms';
  return { ...options, isStaff: true, canBeTexted: false, gateWithdrawn };
}

/** Few logins come near a first factor, so only those pay for asking whose account it is. */
export async function mindingStaff(
  parts: DirectoryParts & { database: Queries; isStaff?: IsStaff },
  situation: Situation,
  step: Step,
): Promise<Step> {
  const { session, factorOptions, progress, directory } = situation;
  const isNear = isStep(step, ['enrol', 'unlock', 'impossible', 'go-home']);
  if (!session || factorOptions.factorLevel || !isNear) return step;
  const isStaff = await parts.isStaff?.(parts, session.accountId, session.homeLogin);
  if (!isStaff) return step;

  const phone = directory?.kind === 'known' ? directory.phone : undefined;
  const options = await asStaff(
    parts.database,
    session.accountId,
    factorOptions,
    progress.gate,
    phone,
  );
  const forStaff = nextStep({ ...situation, factorOptions: options });
  if (isStaff === true || forStaff.kind !== 'impossible') return forStaff;
  if (isStep(step, ['impossible', 'go-home'])) return step;
  throw new Problem('unavailable', 'the directory cannot say who is staff', { check: 'directory' });
}
