import { z } from 'zod';
import { conflictJson, identityJson } from '../../../help-desk/json.ts';
import { dismissConflict, listConflicts } from '../../../help-desk/operations/conflicts.ts';
import { merge, unlink } from '../../../help-desk/operations/identities.ts';
import { freeSubject } from '../../../help-desk/operations/subjects.ts';
import * as answers from '../answers.ts';
import { home, paging, text, user, userIn, wholeNumber } from '../inputs.ts';
import { route } from '../route.ts';

export const IDENTITY_ROUTES = [
  route(
    {
      method: 'post',
      path: '/users/{user}/merge',
      operation: 'merge',
      summary: 'Make this account part of another',
      input: {
        ...user,
        into: text.describe('The account that stays.'),
        intoHome: home.optional().describe("Whose identifier `into` is, if not Stile's."),
      },
      answer: answers.change({
        merged: answers.user,
        identities: z.int(),
        ...answers.removed,
        recoveryCodes: z.int(),
        losesPhone: z.boolean(),
      }),
    },
    async (call, input) =>
      answers.changeJson(
        await merge(call, userIn(input), { name: input.into, home: input.intoHome }),
      ),
  ),
  route(
    {
      method: 'delete',
      path: '/users/{user}/identities/{identity}',
      operation: 'unlink',
      summary: 'Remove one home organisation',
      input: { ...user, identity: text.describe('Its `id`.') },
      answer: answers.change({ identity: answers.identity, sessions: z.int() }),
    },
    async (call, input) => {
      const done = await unlink(call, userIn(input), input.identity);
      return { ...answers.changeJson(done), identity: identityJson(done.result.identity) };
    },
  ),
  route(
    {
      method: 'get',
      path: '/conflicts',
      operation: 'list-conflicts',
      summary: 'List the pairs of accounts that may be one person',
      input: paging,
      answer: z.looseObject({ conflicts: z.array(answers.conflict), next: answers.next }),
    },
    async (call, input) => {
      const { entries, next } = answers.pageOf(await listConflicts(call), input);
      return { conflicts: entries.map((entry) => conflictJson(entry, call.scope)), next };
    },
  ),
  route(
    {
      method: 'delete',
      path: '/conflicts/{conflict}',
      operation: 'dismiss-conflict',
      summary: 'Close a conflict, because they are two people',
      input: { conflict: wholeNumber('the `id` of a conflict') },
      answer: z.looseObject({ dismissed: z.int() }),
    },
    async (call, { conflict }) => {
      await dismissConflict(call, conflict);
      return { dismissed: conflict };
    },
  ),
  route(
    {
      method: 'post',
      path: '/subjects/free',
      operation: 'free-subject',
      summary: 'Let another account have a subject or user name at one service',
      input: { service: text.describe('Its entity ID or client ID.'), value: text },
      answer: z.looseObject({
        service: z.string(),
        value: z.string(),
        formerHolder: answers.user.nullable(),
      }),
    },
    (call, { service, value }) => freeSubject(call, service, value),
  ),
];
