import { existsSync, readFileSync } from 'node:fs';
import { Router } from 'express';
import { generateSync } from 'otplib';
import { z } from 'zod';
import { SECOND } from '../platform/clock.ts';
import { readForm, typed } from '../platform/browser/forms.ts';
import { showPage } from './pages.ts';

const STEP = 30;
const message = z.object({ to: z.string(), body: z.string() });
const mail = z.object({ to: z.string(), subject: z.string(), text: z.string() });

/** A page that plays everyone's phone: it shows Stile's texts and mail, and is an authenticator app. */
export function phoneRoutes(outbox: string, mailbox: string): Router {
  const secrets = new Set<string>();
  const screen = (): object => ({
    messages: messagesIn(outbox, message).slice(-3).reverse(),
    mails: messagesIn(mailbox, mail).slice(-3).reverse(),
    accounts: [...secrets].map(codesFor).reverse(),
  });

  return Router()
    .get('/phone', (_req, res) => showPage(res, 'phone', screen()))
    .post('/phone', readForm, (req, res) => {
      const key = typed(req, 'key');
      const secret = secretIn(key);
      if (!secret) {
        showPage(res.status(400), 'phone', { ...screen(), refusedKey: key });
        return;
      }
      secrets.add(secret);
      res.redirect(303, '/demo/phone');
    });
}

function messagesIn(outbox: string, shape: z.ZodType<object>): object[] {
  // The last piece is empty, or a line that is still being written.
  const lines = existsSync(outbox) ? readFileSync(outbox, 'utf8').split('\n').slice(0, -1) : [];
  return lines.map((line) => shape.parse(JSON.parse(line)));
}

/** From a key as the page shows it, or from an otpauth:// link. */
function secretIn(key: string): string | undefined {
  const inLink = URL.canParse(key) ? new URL(key).searchParams.get('secret') : undefined;
  const secret = (inLink ?? key).replace(/[\s=-]/g, '').toUpperCase();
  try {
    codesFor(secret);
    return secret;
  } catch {
    return undefined;
  }
}

/** A code works once, so the next one, which Stile takes early, saves a wait. */
function codesFor(secret: string): object {
  const epoch = Math.floor(Date.now() / SECOND);
  return {
    label: `Key ${secret.slice(0, 4)}…`,
    code: generateSync({ secret, epoch }),
    next: generateSync({ secret, epoch: epoch + STEP }),
    secondsLeft: STEP - (epoch % STEP),
  };
}
