import type { Overview } from '../../../accounts/search/overview.ts';
import type { Refused } from '../../../accounts/refused.ts';
import { enrolmentFactsOf } from '../../../accounts/enrolment/strict-enrolment.ts';
import { show } from '../../../help-desk/operations/account.ts';
import { searchAudit } from '../../../help-desk/operations/audit.ts';
import { exportUser } from '../../../help-desk/operations/export.ts';
import { protectionOf } from '../../../help-desk/staff.ts';
import { withUser, type UserName } from '../../../help-desk/with-user.ts';
import { smsBarOf } from '../../../login/next-step/strict-enrolment.ts';
import { Problem } from '../../../platform/problem.ts';
import { required } from '../input.ts';
import { entryOf, type Entry } from '../presentation/entries.ts';
import { remediesFor, troubleIn, type Remedy } from '../presentation/remedies.ts';
import type { Visit } from '../visit.ts';

const TIMELINE = 25;

export interface Person extends Overview {
  /** Stile's identifier. */
  user: string;
  /** The best that there is to call them by. */
  title: string;
  /** Why this member of staff may not change them, whatever the role. */
  protection: Refused | undefined;
  isSmsBarred: boolean;
}

interface Story {
  person: Person;
  timeline: Entry[];
  /** The cursor of the rows before those. */
  earlier: number | undefined;
  trouble: Entry | undefined;
  remedies: Remedy[];
}

export function userIn({ req }: Visit): UserName {
  return { name: required(req.params, 'user') };
}

export async function showPerson(visit: Visit): Promise<void> {
  visit.show('person', await storyOf(visit, userIn(visit)));
}

export async function exportPerson(visit: Visit): Promise<void> {
  const { user, result } = await exportUser(visit.call, userIn(visit));
  visit.res.attachment(`${user}.json`).send(JSON.stringify(result, undefined, 2));
}

export async function storyOf(visit: Visit, user: UserName): Promise<Story> {
  const person = await personNamed(visit, user);
  const { rows, next } = await searchAudit(visit.call, { user, limit: TIMELINE });
  const timeline = rows.map((row) => entryOf(visit, row));
  const trouble = troubleIn(timeline, visit.parts.clock());
  return { person, timeline, earlier: next, trouble, remedies: remediesFor(person, trouble) };
}

export async function personNamed({ call }: Visit, name: UserName): Promise<Person> {
  const { user, result: overview } = await show(call, name);
  const { result: limits } = await withUser(call, 'show', name, async (operation, accountId) => ({
    protection: await protectionOf(call, operation, accountId).catch(leaveToTheChange),
    isSmsBarred:
      call.strictEnrolment &&
      smsBarOf(await enrolmentFactsOf(operation.transaction, accountId), operation.at) !==
        undefined,
  }));
  const latest = overview.identities.toSorted((a, b) => (b.lastSeenOn ?? 0) - (a.lastSeenOn ?? 0));
  const [title = user] = [
    ...latest.flatMap((identity) => identity.name ?? identity.mail ?? []),
    ...overview.identifiers.map(({ value }) => value),
  ];
  return { ...overview, ...limits, user, title };
}

/** While the directory cannot say who is staff, one can still look. A change asks again. */
function leaveToTheChange(error: unknown): undefined {
  if (error instanceof Problem && error.kind === 'unavailable') return undefined;
  throw error;
}
