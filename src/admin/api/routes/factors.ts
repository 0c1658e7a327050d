import { z } from 'zod';
import * as factors from '../../../help-desk/operations/factors.ts';
import { timeText } from '../../../platform/text/time-text.ts';
import * as answers from '../answers.ts';
import { text, user, userIn } from '../inputs.ts';
import { route } from '../route.ts';

export const FACTOR_ROUTES = [
  route(
    {
      method: 'post',
      path: '/users/{user}/activation-code',
      operation: 'activation-code',
      summary: 'Make a code that unlocks the first factor, also before a first login',
      input: user,
      answer: answers.change({ code: z.string(), expiresAt: answers.time }),
    },
    async (call, input) => {
      const done = await factors.activationCode(call, userIn(input));
      return { ...answers.changeJson(done), expiresAt: timeText(done.result.expiresAt) };
    },
  ),
  route(
    {
      method: 'post',
      path: '/users/{user}/unlock',
      operation: 'unlock',
      summary: 'Forget wrong codes, and so end a wait or a lock',
      input: user,
      answer: answers.change({ changed: answers.changed }),
    },
    async (call, input) => answers.changeJson(await factors.unlock(call, userIn(input))),
  ),
  route(
    {
      method: 'delete',
      path: '/users/{user}/factors/{factor}',
      operation: 'remove-factor',
      summary: 'Remove one of several factors',
      input: { ...user, factor: text.describe('Its `id`.') },
      answer: answers.change({ kind: z.string(), name: z.string() }),
    },
    async (call, input) =>
      answers.changeJson(await factors.removeFactor(call, userIn(input), input.factor)),
  ),
  route(
    {
      method: 'post',
      path: '/users/{user}/factors/{factor}/confirm',
      operation: 'confirm-passkey',
      summary: 'Let a passkey that a code let in count as phishing-resistant at once',
      input: { ...user, factor: text.describe('Its `id`.') },
      answer: answers.change({ name: z.string(), changed: answers.changed }),
    },
    async (call, input) =>
      answers.changeJson(await factors.confirmPasskey(call, userIn(input), input.factor)),
  ),
  route(
    {
      method: 'post',
      path: '/users/{user}/reset',
      operation: 'reset',
      summary: 'Remove all factors and codes, and end sessions and tokens',
      input: user,
      answer: answers.change({
        ...answers.removed,
        phone: z.string().nullable(),
        identities: z.int().optional().describe('How many stay, if the account has several.'),
      }),
    },
    async (call, input) => answers.changeJson(await factors.reset(call, userIn(input))),
  ),
];
