import { Refused } from '../../../accounts/refused.ts';
import type { OperationName } from '../../../help-desk/actor.ts';
import { field } from '../../../platform/browser/forms.ts';
import { randomToken } from '../../../platform/tokens.ts';
import { given } from '../input.ts';
import type { Person } from '../pages/person.ts';
import { refusalOf } from '../refusals.ts';
import type { Route, Visit } from '../visit.ts';
import { unlessSentBefore } from './sent-forms.ts';

/** What a confirmation is about. */
export interface Subject {
  people?: Person[];
  /** A factor, an identity or a token, by its name. */
  thing?: string;
  /** A field to fill in before there is anything to confirm. */
  askFirst?: string;
}

export interface Change {
  /** Its words are under `change.NAME`. */
  name: string;
  operation: OperationName;
  path: string;
  /** Whether it cannot be undone. */
  destroys?: boolean;
  fields?: string[];
  subject?(visit: Visit): Promise<Subject> | Subject;
  /** Its visit's call has the note. */
  apply(visit: Visit): Promise<void>;
}

/** A page that says what will happen and asks for the note, and the form that it posts. */
export function routesOf(change: Change): Route[] {
  const { path, operation } = change;
  return [
    { method: 'get', path, operation, serve: (visit) => confirm(change, visit) },
    { method: 'post', path, operation, serve: (visit) => carryOut(change, visit) },
  ];
}

async function confirm(change: Change, visit: Visit, more?: object): Promise<void> {
  visit.show('confirm', {
    change,
    formId: randomToken(),
    ...(await change.subject?.(visit)),
    ...more,
  });
}

/** Whatever stands in the way, the form comes back as it was filled in. */
async function carryOut(change: Change, visit: Visit): Promise<void> {
  const { req, res, call } = visit;
  const formId = field(req.body, 'form') ?? randomToken();
  if (!visit.isFresh) {
    res.status(403);
    return confirm(change, visit, { formId, stale: true });
  }
  try {
    if (given(req.body, 'confirm') !== 'yes') {
      throw new Refused('bad-input', 'The change was not confirmed.', 'confirm');
    }
    const noted = { ...visit, call: { ...call, note: given(req.body, 'note') } };
    if (await unlessSentBefore(visit, formId, () => change.apply(noted))) return;
    res.status(409);
    await confirm(change, visit, { sentBefore: true });
  } catch (error) {
    await confirm(change, visit, { formId, ...refusalOf(visit, error) });
  }
}
