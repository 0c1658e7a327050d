import { Router, type RequestHandler } from 'express';
import type { DirectoryParts } from '../../login/policy/ask-directory.ts';
import type { Policy } from '../../login/policy/judge-session.ts';
import type { CustomAttribute } from '../../login/records/attributes.ts';
import type { Logout } from '../../login/sessions/logout.ts';
import type { ServiceSide } from '../../login/records/outcome.ts';
import type { Pipeline } from '../../login/pipeline/pipeline.ts';
import type { Subjects } from '../../login/release/subjects.ts';
import type { Key } from '../../platform/keys/key-ring.ts';
import type { Platform } from '../../platform/platform.ts';
import { authorizeRoutes } from './authorization/authorize.ts';
import { tellOfLogout } from './logout/back-channel.ts';
import { offersDeviceFlow, registerClients, type Api, type ServiceSettings } from './clients.ts';
import { verificationRoutes } from './device/verification.ts';
import { endSessionRoutes } from './logout/end-session.ts';
import type { TokenPolicy } from './tokens/judge-token.ts';
import type { Library } from './library/library.ts';
import { DEVICE_AUTHORIZATION_PATH, DISCOVERY_PATHS, PATHS } from './library/paths.ts';
import { deleteRecordsOf } from './tokens/records.ts';
import { prepareCode, reply } from './authorization/reply.ts';

interface Parts extends Policy, DirectoryParts {
  services: ServiceSettings[];
  apis: Api[];
  attributes: CustomAttribute[];
  pipeline: Pipeline;
  logout: Logout;
  subjects: Subjects;
}

/**
 * Stile as an OpenID Provider. oidc-provider checks requests and serves the endpoints that clients
 * call directly. It never meets the browser, so it has no session to keep in step with Stile's.
 */
export function createOidcProvider(
  platform: Platform,
  {
    services,
    apis,
    attributes,
    classes,
    homes,
    pipeline,
    logout,
    subjects,
    directory,
    scope,
  }: Parts,
): ServiceSide & { routes: Router } {
  const clients = registerClients(services, apis, attributes);
  const library = currentLibrary(platform, { clients, classes, homes, directory, scope });
  const byLibrary: RequestHandler = (req, res) => library().then(({ serve }) => serve(req, res));
  const belowIssuer = Router().all([...Object.values(PATHS), ...DISCOVERY_PATHS], byLibrary);
  if (offersDeviceFlow(clients)) {
    belowIssuer
      .all(DEVICE_AUTHORIZATION_PATH, byLibrary)
      .use(verificationRoutes(platform, { clients, pipeline }));
  }
  return {
    routes: Router()
      .use(authorizeRoutes(platform, { clients, pipeline, library }))
      .use(endSessionRoutes(platform, { clients, logout, subjects }))
      .use('/oidc', belowIssuer),
    find: (id) => clients.get(id)?.service,
    all: () => [...clients.values()].map(({ service }) => service),
    prepare: (request, answer) => prepareCode(platform, clients, request, answer),
    reply: (res, request, outcome) => reply(platform, clients, res, request, outcome),
    tellOfLogout: (participant) => tellOfLogout(platform, clients, participant),
    revokeAll: (accountId) => deleteRecordsOf(platform.database, accountId),
  };
}

/** The library is slow to load and takes its keys once, so it is made when needed, for each set. */
function currentLibrary(platform: Platform, settings: TokenPolicy): () => Promise<Library> {
  let made: { keys: readonly Key[]; library: Promise<Library> } | undefined;
  return () => {
    const keys = platform.keys.published('oidc-signing');
    if (made?.keys !== keys) {
      const loading = import('./library/library.ts');
      made = { keys, library: loading.then((it) => it.createLibrary(platform, settings, keys)) };
    }
    return made.library;
  };
}
