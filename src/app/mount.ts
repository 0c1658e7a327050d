import type { RequestListener } from 'node:http';
import express, { Router } from 'express';
import type { Config } from '../config/schema.ts';
import { errorPages } from '../login/pipeline/routes/error-pages.ts';
import { serverMetadataAddress } from '../oidc/provider/metadata-address.ts';
import { dropForwardedPorts } from '../platform/http/forwarded.ts';
import { securityHeaders } from '../platform/http/headers.ts';
import { healthRoutes } from '../platform/http/health.ts';
import { observe } from '../platform/http/observe.ts';
import { waitForBrowser } from '../platform/http/office-links.ts';
import type { Platform } from '../platform/platform.ts';
import { spAddresses } from '../saml/sp/addresses.ts';
import type { Lasting } from './lasting.ts';

const LOGIN_STARTS = [
  '/saml/idp/sso',
  '/saml/idp/start',
  '/saml/sfo/sso',
  '/oidc/authorize',
  '/account{/*rest}',
  '/admin{/*rest}',
];

/** Puts the routes behind all that every request passes through. */
export function mount(
  platform: Platform,
  config: Config,
  limits: Lasting['limits'],
  routes: Router[],
): RequestListener {
  const health = healthRoutes(platform);
  const underBaseUrl = Router()
    .all([...LOGIN_STARTS, '/oidc/device/authorize'], limits.logins)
    .get(LOGIN_STARTS, waitForBrowser(config.baseUrl, platform.pages))
    .use(['/saml/sp/acs', '/oidc/callback'], limits.refusals)
    .use(routes, platform.pages.assets, health);

  return express()
    .set('trust proxy', config.trustedProxies)
    .set('etag', false)
    .disable('x-powered-by')
    .use(dropForwardedPorts)
    .use(
      observe(platform, config.log),
      securityHeaders(config.baseUrl),
      serverMetadataAddress(config.baseUrl),
    )
    .use(new URL(config.baseUrl).pathname, underBaseUrl)
    .use(health, errorPages(platform, spAddresses(config.baseUrl, config.entityIds.sp)));
}
