import { Refused } from '../../../accounts/refused.ts';
import { dismissConflict, listConflicts } from '../../../help-desk/operations/conflicts.ts';
import { activationCode } from '../../../help-desk/operations/factors.ts';
import { freeSubject } from '../../../help-desk/operations/subjects.ts';
import { forgetToken, resyncToken } from '../../../help-desk/operations/tokens.ts';
import { required, wholeNumber } from '../input.ts';
import { serviceCalled } from '../pages/parties.ts';
import type { Change } from './change.ts';
import { changeable } from './person.ts';

/** The changes that do not begin on one person's page. */
export const OTHER_CHANGES: Change[] = [
  {
    name: 'expect',
    operation: 'activation-code',
    path: '/newcomer',
    fields: ['home', 'user'],
    async apply(visit) {
      const { req, call } = visit;
      const user = { home: required(req.body, 'home'), name: required(req.body, 'user') };
      visit.show('activation-code', await activationCode(call, user));
    },
  },
  {
    name: 'dismiss-conflict',
    operation: 'dismiss-conflict',
    path: '/conflicts/:conflict/dismiss',
    async subject(visit) {
      const wanted = wholeNumber(visit.req.params, 'conflict');
      const conflict = (await listConflicts(visit.call)).find(({ id }) => id === wanted);
      if (!conflict) throw new Refused('unknown-conflict', 'No such conflict is open.');
      const names = [conflict.accountId, conflict.otherAccountId];
      const people = await Promise.all(names.map((name) => changeable(visit, { name })));
      return { people, thing: conflict.value };
    },
    async apply(visit) {
      await dismissConflict(visit.call, wholeNumber(visit.req.params, 'conflict') ?? 0);
      visit.done('', 'dismiss-conflict');
    },
  },
  {
    name: 'free-subject',
    operation: 'free-subject',
    path: '/subjects/free',
    destroys: true,
    fields: ['service', 'value'],
    async apply(visit) {
      const { req, call } = visit;
      const service = serviceCalled(visit, required(req.body, 'service'));
      await freeSubject(call, service.id, required(req.body, 'value'));
      visit.done('', 'free-subject');
    },
  },
  {
    name: 'resync-token',
    operation: 'resync-token',
    path: '/tokens/resync',
    fields: ['serial', 'code', 'nextCode'],
    async apply(visit) {
      const typed = (name: string): string => required(visit.req.body, name);
      await resyncToken(visit.call, typed('serial'), [typed('code'), typed('nextCode')]);
      visit.done('/tokens', 'resync-token');
    },
  },
  {
    name: 'forget-token',
    operation: 'forget-token',
    path: '/tokens/forget',
    destroys: true,
    fields: ['serial'],
    async apply(visit) {
      await forgetToken(visit.call, required(visit.req.body, 'serial'));
      visit.done('/tokens', 'forget-token');
    },
  },
];
