import type { Router } from 'express';
import { apiRoutes } from '../admin/api/api.ts';
import { consoleRoutes } from '../admin/console/console.ts';
import { startCounting } from '../admin/console/counts/counting.ts';
import type { Config } from '../config/schema.ts';
import { servedHomes } from '../help-desk/homes.ts';
import { servedDesk } from '../help-desk/served.ts';
import type { LoginParts } from '../login/pipeline/parts.ts';
import type { Pipeline } from '../login/pipeline/pipeline.ts';
import { resynchronise } from '../stepup/factors/resync.ts';
import type { Kept } from './running.ts';

export { staffAtLogin } from '../help-desk/served.ts';

/** The help desk's API and console. */
export function adminRoutes(
  login: LoginParts & { pipeline: Pipeline },
  config: Config & { admin: NonNullable<Config['admin']> },
  { entities, job }: Kept,
): Router[] {
  const { admin, attributes, branding } = config;
  const desk = servedDesk(login, {
    admin,
    homes: servedHomes(config, login.homes, () => entities.services().map((one) => one.service)),
    resynchronise: (operation, ...token) => resynchronise(operation, login.sealer, ...token),
  });
  job('counting', {}, () => startCounting(login));
  return [
    apiRoutes(login, desk),
    consoleRoutes({ ...login, entities, attributes, views: branding.views, desk }),
  ];
}
