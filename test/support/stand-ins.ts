import { randomUUID } from 'node:crypto';
import express from 'express';
import { configEntry } from '../../src/demo/parties/config-entries.ts';
import { listenOnLoopback } from '../../src/demo/parties/listen.ts';
import { createOidcHome } from '../../src/demo/parties/oidc/home.ts';
import { createOidcService } from '../../src/demo/parties/oidc/service.ts';
import { createSamlHome } from '../../src/demo/parties/saml/home.ts';
import { createSamlService } from '../../src/demo/parties/saml/service.ts';
import { escaped } from '../../src/demo/parties/saml/xml.ts';
import { credentials } from './credentials.ts';

const MAKERS = {
  home: { saml: createSamlHome, oidc: createOidcHome },
  service: { saml: createSamlService, oidc: createOidcService },
};

/**
 * Starts a stand-in on a port of its own. `changes` go into its entry in stile.yaml, all but
 * `protocol` and `standIn`, which set up the stand-in itself.
 */
export async function startStandIn(role: 'home' | 'service', name: string, changes, world) {
  const { protocol = name, standIn = {}, ...entryChanges } = changes;
  const site = express();
  const listener = await listenOnLoopback(site);
  site.use((req, _res, next) => {
    if (party.behaviour?.outage === 'down') req.socket.destroy();
    else if (party.behaviour?.outage !== 'hang') next();
  });

  const needsKey = role === 'home' || protocol === 'saml';
  const party = MAKERS[role][protocol]({
    ...world,
    ...standIn,
    name,
    displayName: `The ${name} ${role}`,
    url: listener.url,
    site,
    show,
    credentials: needsKey && (await credentials(`${name} ${role}`, standIn.keyType)),
    secret: { clientSecret: randomUUID(), ...entryChanges.oidc }.clientSecret,
  });
  site.use((error, _req, res, next) => {
    if (res.headersSent) next(error);
    else show(res.status(400), 'stand-in-fault', { fault: error.message });
  });
  if (standIn.editMetadata) party.metadata = standIn.editMetadata(party.metadata);
  if (role === 'home') party.key = `${protocol}:${party.id}`;

  const usual = configEntry(party, world.directory);
  const entry = {
    ...usual,
    ...entryChanges,
    [protocol]: { ...usual[protocol], ...entryChanges[protocol] },
  };
  return { party, entry: standIn.listed === false ? undefined : entry, close: listener.close };
}

const hidden = ([name, value]) => `<input type="hidden" name="${name}" value="${escaped(value)}">`;

const PAGES = {
  'home-login': ({ action, ticket }) => `
    <form method="post" action="${action}">${hidden(['ticket', ticket])}
      <label>Username <input name="username"></label><button>Log in</button>
    </form>
    <form method="post" action="${action}">${[
      ['ticket', ticket],
      ['cancel', ''],
    ]
      .map(hidden)
      .join('')}
      <input type="submit" value="Cancel">
    </form>`,
  'post-onward': ({ action, fields }) => `
    <form method="post" action="${escaped(action)}">${fields.map(hidden).join('')}
      <button>Continue</button>
    </form>
    <script>document.forms[0].submit()</script>`,
  received: ({ received }) => escaped(received.authnClass ?? received.refusal),
  'service-logged-out': () => 'Logged out',
  'stand-in-fault': ({ fault }) => escaped(fault),
};

function show(res, page: string, data) {
  const received = data.received
    ? ` data-received="${escaped(JSON.stringify(data.received))}"`
    : '';
  res.send(`<!doctype html><main data-page="${page}"${received}>${PAGES[page](data)}</main>`);
}
