import { z } from 'zod';
import { auditJson, foundJson } from '../../../help-desk/json.ts';
import { referenceIn, searchAudit } from '../../../help-desk/operations/audit.ts';
import { find } from '../../../help-desk/operations/find.ts';
import * as answers from '../answers.ts';
import { home, paging, text, time } from '../inputs.ts';
import { BadInput } from '../problems.ts';
import { route } from '../route.ts';

const reference = text
  .refine((typed) => referenceIn(typed) !== undefined, 'must be like 7KQ2M-X9TDA')
  .transform(referenceIn);

export const SEARCH_ROUTES = [
  route(
    {
      method: 'get',
      path: '/users',
      operation: 'find',
      summary: 'Find people',
      input: {
        q: text.describe("A name, an address, any identifier, a serial or an error's reference."),
        ...paging,
      },
      answer: z.looseObject({
        users: z.array(answers.person),
        tooMany: z.boolean().describe('So many match that some are on no page.'),
        events: z.array(answers.event).describe('The audit rows of a reference.'),
        inStock: z.boolean().describe('Whether a token with this serial waits for an owner.'),
        next: answers.next,
      }),
    },
    async (call, { q, cursor, limit }) => {
      const found = await find(call, q, { offset: cursor, limit });
      return { ...foundJson(found, call.scope), next: answers.cursorOf(found.next) };
    },
  ),
  route(
    {
      method: 'get',
      path: '/audit',
      operation: 'search-audit',
      summary: 'Search the audit log, the latest first',
      input: {
        user: text.optional().describe("Stile's identifier or, with `userHome`, one from there."),
        userHome: home.optional(),
        service: text.optional().describe('Its name in the configuration, or else its ID.'),
        home: home.optional(),
        event: text.optional().describe('Such as `login`, `problem` or `reset`.'),
        reference: reference.optional().describe('From an error page.'),
        since: time.optional(),
        until: time.optional().describe('Exclusive.'),
        ...paging,
      },
      answer: z.looseObject({ events: z.array(answers.event), next: answers.next }),
    },
    async (call, { user: name, userHome, ...filter }) => {
      if (name === undefined && userHome !== undefined) {
        throw new BadInput([{ field: 'userHome', detail: 'needs a user' }]);
      }
      const user = name === undefined ? undefined : { name, home: userHome };
      const { rows, next } = await searchAudit(call, { ...filter, user });
      return {
        events: rows.map((row) => auditJson(row, call.scope)),
        next: answers.cursorOf(next),
      };
    },
  ),
];
