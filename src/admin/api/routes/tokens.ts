import { z } from 'zod';
import * as tokens from '../../../help-desk/operations/tokens.ts';
import * as answers from '../answers.ts';
import { paging, text, user, userIn } from '../inputs.ts';
import { route } from '../route.ts';

export const TOKEN_ROUTES = [
  route(
    {
      method: 'get',
      path: '/stock',
      operation: 'list-stock',
      summary: 'List the hardware tokens that have no owner',
      input: paging,
      answer: z.looseObject({ serials: z.array(z.string()), next: answers.next }),
    },
    async (call, input) => {
      const { entries, next } = answers.pageOf(await tokens.listStock(call), input);
      return { serials: entries, next };
    },
  ),
  route(
    {
      method: 'post',
      path: '/users/{user}/tokens',
      operation: 'assign-token',
      summary: 'Make a token from the stock a factor, also before a first login',
      input: { ...user, serial: text },
      answer: answers.change({ serial: z.string() }),
    },
    async (call, input) =>
      answers.changeJson(await tokens.assignToken(call, userIn(input), input.serial)),
  ),
  route(
    {
      method: 'post',
      path: '/tokens/{serial}/resync',
      operation: 'resync-token',
      summary: 'Bring back a token whose clock has drifted',
      input: { serial: text, codes: z.tuple([text, text], 'must be two codes in a row') },
      answer: z.looseObject({ serial: z.string(), driftSeconds: z.int() }),
    },
    (call, { serial, codes }) => tokens.resyncToken(call, serial, codes),
  ),
  route(
    {
      method: 'delete',
      path: '/tokens/{serial}',
      operation: 'forget-token',
      summary: 'Drop a token that nobody has, so that it can be imported anew',
      input: { serial: text },
      answer: z.looseObject({ serial: z.string() }),
    },
    async (call, { serial }) => {
      await tokens.forgetToken(call, serial);
      return { serial };
    },
  ),
];
