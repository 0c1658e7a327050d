import { Refused } from '../../../accounts/refused.ts';
import { explain, type Explanation } from '../../../help-desk/explain/explanation.ts';
import type { Parties } from '../../../help-desk/explain/setting.ts';
import { show } from '../../../help-desk/operations/account.ts';
import { ownAccountId } from '../../../help-desk/user-names.ts';
import type { Comparison } from '../../../login/records/login-request.ts';
import { given, required } from '../input.ts';
import { orRefusal } from '../refusals.ts';
import type { Visit } from '../visit.ts';
import { homeCalled, serviceCalled, suggestions } from './parties.ts';

const COMPARISONS: Comparison[] = ['exact', 'minimum', 'better', 'maximum'];

export async function showExplanation(visit: Visit): Promise<void> {
  const answer = await orRefusal(visit, async () => ({
    explanation: 'ask' in visit.req.query && (await explanationFor(visit)),
  }));
  visit.show('explain', { ...answer, comparisons: COMPARISONS, suggested: suggestions(visit) });
}

async function explanationFor(visit: Visit): Promise<Explanation> {
  const { query } = visit.req;
  const parties = await partiesIn(visit);
  const explanation = await explain(visit.parts, parties, {
    class: [given(query, 'class') ?? ''],
    comparison: COMPARISONS.find((known) => known === query.comparison) ?? 'exact',
    essential: 'essential' in query,
    forced: 'forced' in query,
    passive: 'passive' in query,
    attribute: [],
  });
  return visit.call.actor.reach ? withoutHolder(explanation) : explanation;
}

/** The user is looked up as for their page, so that nobody is explained who may not be seen. */
async function partiesIn(visit: Visit): Promise<Parties> {
  const { req, call } = visit;
  const service = serviceCalled(visit, required(req.query, 'service'));
  if (service.secondFactorOnly) {
    throw new Refused('bad-input', 'Only `stile explain` explains a caller.', 'caller');
  }
  const [name, homeName] = [given(req.query, 'user'), given(req.query, 'home')];
  const isOwnId = name !== undefined && ownAccountId(name, call.scope) !== undefined;
  const person = name && (await show(call, { name, home: isOwnId ? undefined : homeName }));
  const wanted = homeName ?? (person ? person.result.home : undefined);
  const { home } = await homeCalled(visit, wanted ?? required(req.query, 'home'));
  return { service, home, accountId: person && ownAccountId(person.user, call.scope) };
}

/** The reason names whoever holds the subject, who may be another home's. */
function withoutHolder(explanation: Explanation): Explanation {
  const { release, cases } = explanation;
  if (release.bar?.kind !== 'subject-taken') return explanation;
  const bar = { ...release.bar, reason: 'another account holds this subject' };
  return {
    ...explanation,
    release: { ...release, bar },
    cases: cases.map((one) => ({
      ...one,
      steps: one.steps.map((step) =>
        step.reason === release.bar?.reason ? { ...step, reason: bar.reason } : step,
      ),
    })),
  };
}
