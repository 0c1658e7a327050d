import { z } from 'zod';
import { overviewJson } from '../../../help-desk/json.ts';
import * as account from '../../../help-desk/operations/account.ts';
import { exportUser } from '../../../help-desk/operations/export.ts';
import * as answers from '../answers.ts';
import { text, user, userIn } from '../inputs.ts';
import { route } from '../route.ts';

export const ACCOUNT_ROUTES = [
  route(
    {
      method: 'get',
      path: '/users/{user}',
      operation: 'show',
      summary: 'Show identities, phone, factors and locks',
      input: user,
      answer: answers.account.extend({ user: answers.user }),
    },
    async (call, input) => {
      const shown = await account.show(call, userIn(input));
      return { user: shown.user, ...overviewJson(shown.result, call.scope) };
    },
  ),
  route(
    {
      method: 'get',
      path: '/users/{user}/export',
      operation: 'export',
      summary: 'Export all that Stile holds of one person',
      input: user,
      answer: z.looseObject({
        user: answers.user,
        exportedAt: answers.time,
        account: answers.account,
        pairwiseIdentifiers: z.array(z.looseObject({ service: z.string(), value: z.string() })),
        sessions: z.array(z.looseObject({})),
        grants: z.array(z.looseObject({})),
        audit: z.array(answers.event),
      }),
    },
    async (call, input) => answers.changeJson(await exportUser(call, userIn(input))),
  ),
  route(
    {
      method: 'put',
      path: '/users/{user}/phone',
      operation: 'set-phone',
      summary: 'Set the trusted number, also before a first login',
      input: { ...user, phone: text.regex(/^\+/, 'must begin with + and its country prefix') },
      answer: answers.change({ phone: z.string(), changed: answers.changed }),
    },
    async (call, input) =>
      answers.changeJson(await account.setPhone(call, userIn(input), input.phone)),
  ),
  route(
    {
      method: 'delete',
      path: '/users/{user}/phone',
      operation: 'set-phone',
      summary: 'Remove the trusted number',
      input: user,
      answer: answers.change({ phone: z.null(), changed: answers.changed }),
    },
    async (call, input) => answers.changeJson(await account.setPhone(call, userIn(input), null)),
  ),
  route(
    {
      method: 'post',
      path: '/users/{user}/log-out',
      operation: 'log-out',
      summary: 'End all sessions and tokens',
      input: user,
      answer: answers.change({ sessions: z.int() }),
    },
    async (call, input) => answers.changeJson(await account.logOut(call, userIn(input))),
  ),
  route(
    {
      method: 'post',
      path: '/users/{user}/suspend',
      operation: 'suspend',
      summary: 'Stop logins, sessions and tokens, and destroy nothing',
      input: user,
      answer: answers.change({ changed: answers.changed }),
    },
    async (call, input) => answers.changeJson(await account.suspend(call, userIn(input))),
  ),
  route(
    {
      method: 'post',
      path: '/users/{user}/resume',
      operation: 'resume',
      summary: 'Undo a suspension',
      input: user,
      answer: answers.change({ changed: answers.changed }),
    },
    async (call, input) => answers.changeJson(await account.resume(call, userIn(input))),
  ),
  route(
    {
      method: 'delete',
      path: '/users/{user}',
      operation: 'delete',
      summary: 'Remove the account for good',
      input: user,
      answer: answers.change(answers.removed),
    },
    async (call, input) => answers.changeJson(await account.deleteUser(call, userIn(input))),
  ),
];
