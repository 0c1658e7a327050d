import { createHash, randomUUID } from 'node:crypto';
import express, { Router, type Express } from 'express';
import { MFA, PPT } from '../login/records/levels.ts';
import { directoryRoutes, LAB, OWN_VALUES } from './directory.ts';
import { showPage } from './pages.ts';
import { configEntry } from './parties/config-entries.ts';
import { newCredentials } from './parties/credentials.ts';
import { sessionCookieOf } from './parties/home.ts';
import { createOidcHome } from './parties/oidc/home.ts';
import { createOidcService } from './parties/oidc/service.ts';
import { demand, sendBrowser, type PartySetup, type Step } from './parties/party.ts';
import { personNamed, type Person } from './parties/person.ts';
import { createSamlCaller } from './parties/saml/caller.ts';
import { createSamlHome } from './parties/saml/home.ts';
import { createSamlService } from './parties/saml/service.ts';
import type { Ask, Received, Service } from './parties/service.ts';

const HOMES = [
  { name: 'eastlake', title: 'Eastlake University', protocol: 'SAML', hasMfa: false },
  { name: 'northfield', title: 'Northfield Institute', protocol: 'SAML', hasMfa: true },
  { name: 'southgate', title: 'Southgate Labs', protocol: 'OIDC', hasMfa: false },
  { name: 'westbrook', title: 'Westbrook Hospital', protocol: 'OIDC', hasMfa: true },
];

const SECOND_FACTOR = 'https://stile.example/assurance/sfo-level2';
const AT_EASTLAKE = 'urn:collab:person:eastlake.example:';

interface Cast {
  routes: Router;
  /** Their part of Stile's configuration. */
  config: object;
  /** What the start page offers. */
  programme: object;
  homes: { name: string; key: string; hasMfa: boolean }[];
}

/** The services, home organisations and directory of the demo, each at `<url>/<name>`. */
export async function createCast(stileUrl: string, url: string, directory: string): Promise<Cast> {
  const routes = Router().use(directoryRoutes);
  function setupFor(name: string, displayName: string): PartySetup {
    const site: Express = express();
    routes.use(`/${name}`, site);
    return {
      name,
      displayName,
      url: `${url}/${name}`,
      site,
      stileUrl,
      clock: Date.now,
      show: (res, page, data) => showPage(res, page, { party: displayName, name, ...data }),
    };
  }

  const homes: Cast['homes'] = [];
  const identityProviders = await Promise.all(
    HOMES.map(async ({ name, title, protocol, hasMfa }, index) => {
      const createHome = protocol === 'SAML' ? createSamlHome : createOidcHome;
      const credentials = await newCredentials(name, 'rsa');
      const home = createHome({ ...setupFor(name, title), credentials, personFor });
      home.behaviour.kind = hasMfa ? 'mfa' : 'plain';
      homes[index] = { name, key: `${protocol.toLowerCase()}:${home.id}`, hasMfa };
      const displayName = `${title} (${protocol}, ${hasMfa ? 'has MFA' : 'password only'})`;
      return { ...configEntry(home, directory), displayName, trustPhone: true };
    }),
  );

  const atWiki = setupFor('wiki', 'Research Wiki');
  const atPortal = setupFor('portal', 'Data Portal');
  const atNotebook = setupFor('notebook', 'Lab Notebook');
  const wiki = createSamlService({ ...atWiki, credentials: await newCredentials('wiki', 'rsa') });
  const portal = createOidcService({ ...atPortal, secret: randomUUID() });
  const notebook = createOidcService({ ...atNotebook, secret: randomUUID() });
  addLogout(atWiki, wiki);
  addLogout(atPortal, portal);
  addLogout(atNotebook, notebook);

  const atProxy = setupFor('proxy', 'Campus Proxy');
  const proxy = createSamlCaller({
    ...atProxy,
    credentials: await newCredentials('proxy', 'rsa'),
    authnClass: SECOND_FACTOR,
    subjectFor: (typed) => AT_EASTLAKE + personFor(typed).username,
  });
  const secondFactorOnly = {
    subjects: [`${AT_EASTLAKE}*`],
    classes: { [SECOND_FACTOR]: 'mfa' },
    home: 'eastlake',
    user: '*@eastlake.example',
  };

  const services = [
    { ...configEntry(wiki, directory), displayName: atWiki.displayName },
    { ...configEntry(portal, directory), displayName: atPortal.displayName },
    { ...configEntry(proxy, directory), displayName: atProxy.displayName, secondFactorOnly },
    {
      ...configEntry(notebook, directory),
      displayName: atNotebook.displayName,
      release: ['displayName', 'eduPersonEntitlement'],
      allow: { eduPersonEntitlement: [LAB] },
    },
  ];
  const offers = [
    { title: atWiki.displayName, protocol: 'SAML', ...loginsAt(wiki) },
    { title: atPortal.displayName, protocol: 'OpenID Connect', ...loginsAt(portal) },
  ];
  return {
    routes,
    homes,
    config: {
      identityProviders,
      services,
      directory: { http: { url: `${url}/directory` }, owns: [OWN_VALUES] },
    },
    programme: { offers, homes: HOMES, proxyUrl: proxy.url, notebookUrl: notebook.loginUrl({}) },
  };
}

function loginsAt(service: { loginUrl(ask: Ask): string }): object {
  return {
    plain: service.loginUrl({}),
    mfa: service.loginUrl({ classes: [MFA, PPT] }),
    forced: service.loginUrl({ classes: [MFA, PPT], forced: true }),
  };
}

/** It ends the sessions at the homes too, so that the visitor can come back as someone else. */
function addLogout<Login extends Received>(
  setup: PartySetup,
  service: Service<never, Login> & { logoutRequest(login: Login): Promise<Step> },
): void {
  setup.site.get('/logout', async (req, res) => {
    const login = service.received.findLast(({ subject }) => subject === req.query.subject);
    demand(login, 'nobody of this name has logged in here');
    for (const { name } of HOMES) res.clearCookie(sessionCookieOf(name));
    sendBrowser(setup, res, await service.logoutRequest(login));
  });
}

/** Numbers are from the range that the UK keeps for drama. That of `alice` is in the directory. */
function personFor(typed: string): Person {
  const username =
    typed
      .toLowerCase()
      .replace(/[^a-z0-9]/g, '')
      .slice(0, 32) || 'alice';
  const digits = String(createHash('sha256').update(username).digest().readUInt16BE() % 1000);
  const phone = ['nophone', 'alice'].includes(username)
    ? undefined
    : `+447700900${digits.padStart(3, '0')}`;
  return { ...personNamed(username), phone };
}
