import { referenceIn } from '../../../help-desk/operations/audit.ts';
import { find } from '../../../help-desk/operations/find.ts';
import { given, wholeNumber } from '../input.ts';
import { orRefusal } from '../refusals.ts';
import { entryOf } from '../presentation/entries.ts';
import type { Visit } from '../visit.ts';
import { storyOf } from './person.ts';

/** For a reference it shows at once what went wrong, to whom, and what helps. */
export async function showSearch(visit: Visit): Promise<void> {
  visit.show('search', await orRefusal(visit, () => search(visit)));
}

async function search(visit: Visit): Promise<object> {
  const { req, call } = visit;
  const text = given(req.query, 'q');
  if (text === undefined) return {};
  const found = await find(call, text, { offset: wholeNumber(req.query, 'offset') });
  const caller = found.people.find(({ matched }) => matched === 'reference');
  return {
    found,
    wanted: referenceIn(text),
    entries: found.events.map((row) => entryOf(visit, row)),
    ...(caller && (await storyOf(visit, { name: caller.accountId }))),
  };
}
