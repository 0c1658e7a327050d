import { Refused } from '../../../accounts/refused.ts';
import type { OperationName } from '../../../help-desk/actor.ts';
import * as account from '../../../help-desk/operations/account.ts';
import * as factors from '../../../help-desk/operations/factors.ts';
import { merge, unlink } from '../../../help-desk/operations/identities.ts';
import { assignToken } from '../../../help-desk/operations/tokens.ts';
import type { Call } from '../../../help-desk/parts.ts';
import type { Done, UserName } from '../../../help-desk/with-user.ts';
import { given, required } from '../input.ts';
import { personNamed, userIn, type Person } from '../pages/person.ts';
import { personPath, type Visit } from '../visit.ts';
import type { Change } from './change.ts';

type Run = (call: Call, user: UserName, visit: Visit) => Promise<Done<object>>;

export const PERSON_CHANGES: Change[] = [
  ofPerson('unlock', factors.unlock),
  ofPerson('log-out', account.logOut),
  ofPerson('suspend', account.suspend),
  ofPerson('resume', account.resume),
  { ...ofPerson('reset', factors.reset), destroys: true },
  {
    ...ofPerson('set-phone', (call, user, { req }) =>
      account.setPhone(call, user, required(req.body, 'phone')),
    ),
    fields: ['phone'],
  },
  ofPerson('set-phone', (call, user) => account.setPhone(call, user, null), 'remove-phone'),
  {
    ...ofPerson('assign-token', (call, user, { req }) =>
      assignToken(call, user, required(req.body, 'serial')),
    ),
    fields: ['serial'],
  },
  {
    ...confirmation('activation-code'),
    async apply(visit) {
      visit.show('activation-code', await factors.activationCode(visit.call, userIn(visit)));
    },
  },
  {
    ...ofPerson('remove-factor', (call, user, { req }) =>
      factors.removeFactor(call, user, required(req.query, 'factor')),
    ),
    destroys: true,
    subject: factorMeant,
  },
  {
    ...ofPerson('confirm-passkey', (call, user, { req }) =>
      factors.confirmPasskey(call, user, required(req.query, 'factor')),
    ),
    subject: factorMeant,
  },
  {
    ...ofPerson('unlink', (call, user, { req }) =>
      unlink(call, user, required(req.query, 'identity')),
    ),
    destroys: true,
    async subject(visit) {
      const person = await changeable(visit);
      const identity = person.identities.find(({ id }) => id === visit.req.query.identity);
      if (!identity) throw new Refused('unknown-identity', 'The account has no such identity.');
      const names = new Set(identity.identifiers.map(({ value }) => value));
      return { people: [person], thing: [visit.homeName(identity.home), ...names].join(' · ') };
    },
  },
  {
    ...ofPerson('merge', (call, user, { req }) =>
      merge(call, user, { name: required(req.query, 'into') }),
    ),
    destroys: true,
    async subject(visit) {
      const ending = await changeable(visit);
      const into = given(visit.req.query, 'into');
      if (into === undefined) return { people: [ending], askFirst: 'into' };
      return { people: [ending, await changeable(visit, { name: into })] };
    },
  },
  {
    ...confirmation('delete'),
    destroys: true,
    async apply(visit) {
      const { partial } = await account.deleteUser(visit.call, userIn(visit));
      visit.done('', 'delete', ...(partial ? ['partial'] : []));
    },
  },
];

/** A change that ends on the person's page. */
function ofPerson(operation: OperationName, run: Run, name: string = operation): Change {
  return {
    ...confirmation(operation, name),
    async apply(visit) {
      const { user, result, partial } = await run(visit.call, userIn(visit), visit);
      const notice = 'changed' in result && !result.changed ? 'nothing' : name;
      visit.done(personPath(user), notice, ...(partial ? ['partial'] : []));
    },
  };
}

function confirmation(operation: OperationName, name: string = operation): Omit<Change, 'apply'> {
  const subject: Change['subject'] = async (visit) => ({ people: [await changeable(visit)] });
  return { name, operation, path: `/people/:user/${name}`, subject };
}

async function factorMeant(visit: Visit): Promise<{ people: Person[]; thing: string }> {
  const person = await changeable(visit);
  const factor = person.factors.find(({ id }) => id === visit.req.query.factor);
  if (!factor) throw new Refused('unknown-factor', 'The account has no such factor.');
  return { people: [person], thing: factor.name };
}

/** Nobody should write a note for a change that is bound to be refused. */
export async function changeable(visit: Visit, user = userIn(visit)): Promise<Person> {
  const person = await personNamed(visit, user);
  if (person.protection) throw person.protection;
  return person;
}
