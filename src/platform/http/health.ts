import { Router } from 'express';
import { sql } from '../database.ts';
import type { Platform } from '../platform.ts';
import { refuseStalledCommits } from '../postgres/stalled-commits.ts';
import { messageOf } from '../problem.ts';

/** `/healthz` says that the process answers, `/readyz` that it can serve a login. */
export function healthRoutes({ database, log, metrics }: Platform): Router {
  return Router()
    .get('/healthz', (_req, res) => {
      res.json({ status: 'ok' });
    })
    .get('/readyz', async (_req, res) => {
      try {
        // It changes nothing, but a standby refuses it as it would a login.
        await database.run(sql`DELETE FROM sessions WHERE false`);
        await refuseStalledCommits(database);
        res.json({ status: 'ok' });
      } catch (error) {
        // A balancer now sends no login here, so nothing else would raise the alert.
        metrics.refusals.inc({ cause: 'unavailable', service: '', home: '' });
        log.warn({ cause: messageOf(error) }, 'not ready');
        res.status(503).json({ status: 'the database does not answer' });
      }
    });
}
