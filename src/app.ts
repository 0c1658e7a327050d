import type { Router } from 'express';
import { openLasting, type Surroundings } from './app/lasting.ts';
import { runApp, type App, type Kept } from './app/running.ts';
import { directoryOf } from './config/sections/directory.ts';
import type { Config } from './config/schema.ts';
import { openDirectory } from './directory/directory.ts';
import { discoveryRoutes } from './login/discovery/discovery.ts';
import { adoptStoredIdentifiers } from './login/homes/identity-rules.ts';
import { barredRoutes } from './login/pipeline/routes/barred-page.ts';
import { heldRoutes } from './login/pipeline/directory/held-page.ts';
import { knownClasses } from './login/records/levels.ts';
import { createLoginParts } from './login/pipeline/parts.ts';
import { createPipeline } from './login/pipeline/pipeline.ts';
import { resumeRoutes } from './login/pipeline/routes/resume.ts';
import { waysOutRoutes } from './login/pipeline/routes/ways-out.ts';
import { startNotices } from './notices/start.ts';
import { createOidcClient } from './oidc/client/client.ts';
import { createOidcProvider } from './oidc/provider/provider.ts';
import type { Platform } from './platform/platform.ts';
import { createSmsSender } from './platform/sms/provider.ts';
import { createSamlIdp } from './saml/idp/idp.ts';
import { spAddresses } from './saml/sp/addresses.ts';
import { createSamlSfo } from './saml/sfo/sfo.ts';
import { createSamlSp } from './saml/sp/sp.ts';
import { createAccountPage } from './stepup/account/account.ts';
import { createPasskey } from './stepup/factors/passkey.ts';
import { createTotp } from './stepup/factors/totp.ts';
import { createTexts } from './stepup/sms/texts.ts';
import { stepUpRoutes } from './stepup/step-up.ts';

/** Migrates the database and builds Stile on it. */
export async function createApp(config: Config, surroundings: Surroundings): Promise<App> {
  return runApp(await openLasting(config, surroundings), config, routers);
}

/** Runs again at each reload, so what must last through one comes from `platform` or `kept`. */
async function routers(platform: Platform, config: Config, kept: Kept): Promise<Router[]> {
  const { entities } = kept;
  const { scope, contact, metadata, entityIds, sms, mail, branding } = config;
  const { name } = branding;
  const texts = createTexts(platform, sms && { ...sms, send: createSmsSender(sms) });
  const notices = startNotices(platform, {
    branding,
    mail,
    sendText: sms && texts.send.bind(texts),
  });
  // Never kept through a reload, which may have changed the words too.
  kept.untilReload(notices);
  const classes = knownClasses(config.phishingResistant);
  const directorySettings = directoryOf(config);
  const directory = directorySettings && (await openDirectory(directorySettings, platform));
  // The help desk's faces are loaded only if they are configured.
  const desk = config.admin && { ...(await import('./app/admin.ts')), admin: config.admin };
  const login = createLoginParts(platform, {
    classes,
    scope,
    canText: texts.canText,
    directory,
    notices,
    strictEnrolment: config.enrolment.strict,
    isStaff: desk?.staffAtLogin(desk.admin),
  });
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
  const oidcClient = createOidcClient(platform, { ...config, pipeline, keep: kept.discovery });

  const kinds = [
    createTotp(platform.sealer, name),
    createPasskey(platform.baseUrl, name, platform.log),
  ];
  const stepUp = { ...login, name, kinds, texts };
  const account = createAccountPage({ ...stepUp, pipeline });
  const adminRoutes = desk?.adminRoutes(
    { ...login, pipeline },
    { ...config, admin: desk.admin },
    kept,
  );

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
    ...(adminRoutes ?? []),
  ];
}
