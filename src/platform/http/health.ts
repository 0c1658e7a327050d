import { Router } from 'express';
import { sql } from '../database.ts';
import type { Platform } from '../platform.ts';
import { messageOf } from '../problem.ts';

/** `/healthz` says that the process answers, `/readyz` that it can serve a login. */
export function healthRoutes({ database, log }: Platform): Router {
  return Router()
    .get('/healthz', (_req, res) => {
      res.json({ status: 'ok' });
    })
    .get('/readyz', async (_req, res) => {
      try {
        // It changes nothing, but a standby refuses it as it would a login.
        await database.run(sql`DELETE FROM sessions WHERE false`);
        res.json({ status: 'ok' });
      } catch (error) {
        log.warn({ cause: messageOf(error) }, 'not ready');
        res.status(503).json({ status: 'the database does not answer' });
      }
    });
}
