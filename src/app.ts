import type { RequestListener } from 'node:http';
import express, { Router } from 'express';
import { directoryOf } from './config/directory.ts';
import { apiRoutes } from './admin/api/api.ts';
import type { Config } from './config/schema.ts';
import { openDirectory } from './directory/directory.ts';
import { servedHomes } from './help-desk/homes.ts';
import { servedDesk } from './help-desk/served.ts';
import { discoveryRoutes } from './login/discovery/discovery.ts';
import { adoptStoredIdentifiers } from './login/homes/identity-rules.ts';
import { barredRoutes } from './login/pipeline/barred-page.ts';
import { heldRoutes } from './login/pipeline/directory/held-page.ts';
import { errorPages } from './login/pipeline/error-pages.ts';
import { knownClasses } from './login/records/levels.ts';
import { createLoginParts } from './login/pipeline/parts.ts';
import { createPipeline } from './login/pipeline/pipeline.ts';
import { resumeRoutes } from './login/pipeline/resume.ts';
import { waysOutRoutes } from './login/pipeline/ways-out.ts';
import { createOidcClient } from './oidc/client/client.ts';
import { serverMetadataAddress } from './oidc/provider/metadata-address.ts';
import { createOidcProvider } from './oidc/provider/provider.ts';
import { createBrowsers } from './platform/browsers.ts';
import type { Clock } from './platform/clock.ts';
import { connectDatabase } from './platform/database.ts';
import { dropForwardedPorts } from './platform/http/forwarded.ts';
import { securityHeaders } from './platform/http/headers.ts';
import { healthRoutes } from './platform/http/health.ts';
import { observe } from './platform/http/observe.ts';
import { waitForBrowser } from './platform/http/office-links.ts';
import { limitRefusals, limitRequests } from './platform/http/rate-limits.ts';
import { openKeyRing } from './platform/keys/key-ring.ts';
import { createSealer } from './platform/keys/sealer.ts';
import { createLog, type Log } from './platform/log.ts';
import { createMetrics, type Metrics } from './platform/metrics.ts';
import { migrate } from './platform/migrate.ts';
import { createPages } from './platform/pages/pages.ts';
import type { Platform } from './platform/platform.ts';
import { createSmsSender } from './platform/sms/provider.ts';
import { startSweeping } from './platform/sweep.ts';
import { createSamlIdp } from './saml/idp/idp.ts';
import type { SamlEntities } from './saml/metadata/entities.ts';
import { openSamlEntities } from './saml/metadata/trust.ts';
import { spAddresses } from './saml/sp/addresses.ts';
import { createSamlSfo } from './saml/sfo/sfo.ts';
import { createSamlSp } from './saml/sp/sp.ts';
import { createAccountPage } from './stepup/account/account.ts';
import { createPasskey } from './stepup/factors/passkey.ts';
import { resynchronise } from './stepup/factors/resync.ts';
import { createTotp } from './stepup/factors/totp.ts';
import { createTexts } from './stepup/sms/texts.ts';
import { stepUpRoutes } from './stepup/step-up.ts';

export interface Surroundings {
  databaseUrl: string;
  secret: string;
  previousSecret?: string;
  clock?: Clock;
  log?: Log;
}

export interface App {
  handler: RequestListener;
  metrics: Metrics;
  close(): Promise<void>;
}

/** Migrates the database and builds Stile on it. */
export async function createApp(config: Config, surroundings: Surroundings): Promise<App> {
  const { databaseUrl, clock = Date.now, log = createLog(config.log.level) } = surroundings;
  const { baseUrl } = config;
  const metrics = createMetrics();
  const sealer = createSealer(surroundings.secret, surroundings.previousSecret);
  const browsers = createBrowsers(baseUrl);
  const pages = createPages(baseUrl, config.branding, browsers);

  await migrate(databaseUrl, log);
  const database = connectDatabase(databaseUrl, log);
  const running: { stop(): Promise<void> | void }[] = [];
  async function close(): Promise<void> {
    for (const part of running) await part.stop();
    await database.close();
  }

  try {
    const keys = await openKeyRing({ database, sealer, clock, log, metrics });
    running.push(keys);
    const platform = { baseUrl, clock, log, database, keys, sealer, browsers, pages, metrics };
    const entities = await openSamlEntities(platform, config);
    running.push(entities, startSweeping(platform, config.audit.retentionDays));
    return {
      handler: mount(platform, config, await routers(platform, config, entities)),
      metrics,
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}

async function routers(
  platform: Platform,
  config: Config,
  entities: SamlEntities,
): Promise<Router[]> {
  const { scope, contact, metadata, entityIds, sms } = config;
  const { name } = config.branding;
  const texts = createTexts(platform, sms && { ...sms, send: createSmsSender(sms) });
  const classes = knownClasses(config.phishingResistant);
  const directorySettings = directoryOf(config);
  const directory = directorySettings && (await openDirectory(directorySettings, platform));
  const login = createLoginParts(platform, { classes, scope, canText: texts.canText, directory });
  const pipeline = createPipeline(login);
  const { logout, subjects, sides } = login;

  const saml = { entities, pipeline, name, contact, metadata };
  const samlIdp = createSamlIdp(platform, {
    ...saml,
    logout,
    subjects,
    scope,
    entityId: entityIds.idp,
  });
  const offered = config.services.some(({ secondFactorOnly }) => secondFactorOnly);
  const samlSfo = createSamlSfo(platform, { ...saml, offered });
  const samlSp = createSamlSp(platform, { ...saml, settings: config, entityId: entityIds.sp });
  const oidcProvider = createOidcProvider(platform, {
    ...config,
    classes,
    directory,
    homes: login.homes,
    pipeline,
    logout,
    subjects,
  });
  const oidcClient = createOidcClient(platform, { ...config, pipeline });

  const kinds = [
    createTotp(platform.sealer, name),
    createPasskey(platform.baseUrl, name, platform.log),
  ];
  const stepUp = { ...login, name, kinds, texts };
  const account = createAccountPage({ ...stepUp, pipeline });
  const desk =
    config.admin &&
    servedDesk(login, {
      admin: config.admin,
      homes: servedHomes(config, login.homes, () => entities.services().map((one) => one.service)),
      resynchronise: (operation, ...token) => resynchronise(operation, platform.sealer, ...token),
    });

  sides.services.set('saml', samlIdp).set('oidc', oidcProvider).set('account', account);
  sides.services.set('sfo', samlSfo);
  sides.homes.set('saml', samlSp).set('oidc', oidcClient);
  await adoptStoredIdentifiers(platform, () => login.homes.all().among);
  return [
    samlSp.routes,
    samlIdp.routes,
    samlSfo.routes,
    oidcClient.routes,
    oidcProvider.routes,
    resumeRoutes(login),
    waysOutRoutes(login),
    heldRoutes(login),
    barredRoutes(login, spAddresses(platform.baseUrl, entityIds.sp)),
    discoveryRoutes(login),
    stepUpRoutes(stepUp),
    account.routes,
    ...(desk ? [apiRoutes(platform, desk)] : []),
  ];
}

const LOGIN_STARTS = [
  '/saml/idp/sso',
  '/saml/idp/start',
  '/saml/sfo/sso',
  '/oidc/authorize',
  '/account{/*rest}',
];

function mount(platform: Platform, config: Config, routes: Router[]): RequestListener {
  const { loginsPerMinute, refusalsPerMinute } = config.limits;
  const health = healthRoutes(platform);
  const underBaseUrl = Router()
    .all([...LOGIN_STARTS, '/oidc/device/authorize'], limitRequests(loginsPerMinute))
    .get(LOGIN_STARTS, waitForBrowser(config.baseUrl, platform.pages))
    .use(['/saml/sp/acs', '/oidc/callback'], limitRefusals(refusalsPerMinute))
    .use(routes, platform.pages.assets, health);

  return express()
    .set('trust proxy', config.trustedProxies)
    .set('etag', false)
    .disable('x-powered-by')
    .use(dropForwardedPorts)
    .use(observe(platform), securityHeaders(config.baseUrl), serverMetadataAddress(config.baseUrl))
    .use(new URL(config.baseUrl).pathname, underBaseUrl)
    .use(health, errorPages(platform, spAddresses(config.baseUrl, config.entityIds.sp)));
}
